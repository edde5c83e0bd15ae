#pragma once

#include "modules/inflow/turbulent/sampling.hpp"
#include "modules/inflow/turbulent/splines.hpp"

namespace wakeloom::modules::inflow::turbulence {

inline constexpr int lanes = 8;

template <class Count>
constexpr Count whole_vectors(Count count) {
  return (count + lanes - 1) / lanes * lanes;
}

// A band on the columns of a block, before it is interpolated along z.
class Layers {
 public:
  // For the block's nodes from the cell of the first one on. The values are unspecified afterwards.
  void reset(const Band& band, const BlockPlace& place, const Box& box) {
    const double first = place.first.z / band.spacing();
    step_ = place.cell_size / band.spacing();
    first_ = first - std::floor(first);
    count_ = static_cast<int>(at_node(box.size(2) - 1).cell) + 4;
    blocked_ = band.shell().blocked_at(place.first.z);
    stride_ = whole_vectors(box.strides()[2]) + 4 * lanes;  // loops may run on by four vectors
    values_.reset(static_cast<std::size_t>(3 * (whole_vectors(count_) + 1) * stride_));
  }

  // Where the block's nodes of a height lie among the layers.
  [[nodiscard]] CellPlace at_node(int z) const { return CellPlace(first_ + z * step_); }

  [[nodiscard]] int count() const { return count_; }  // there is room for whole vectors of them
  [[nodiscard]] Index stride() const { return stride_; }
  [[nodiscard]] float* layer(int axis, int index) {
    return values_.data() + (axis * (whole_vectors(count_) + 1) + index + 1) * stride_;
  }

  // If the ground reaches the block, this layer has what `ground_flow` gives.
  static constexpr int ground = -1;
  [[nodiscard]] bool blocked() const { return blocked_; }

 private:
  double first_ = 0;
  double step_ = 1;
  int count_ = 0;
  bool blocked_ = false;
  Index stride_ = 0;
  Buffer<float> values_;
};

// For a block along the wind: along x, and then along y.
void fill_aligned(const Band& band, const BlockPlace& place, const Box& box, Layers& layers);
// For any block: column by column.
void fill_turned(const Band& band, const BlockPlace& place, const Box& box, Layers& layers);

// Writes lane i of the eight lines to row i.
[[gnu::always_inline]] inline void store_layers(const std::array<Float8, lanes>& lines, float* rows, Index stride) {
  std::array<Float8, lanes> pairs;
  std::array<Float8, lanes> fours;
#pragma GCC unroll 4
  for (int i = 0; i < lanes; i += 2) {
    pairs[i] = __builtin_shufflevector(lines[i], lines[i + 1], 0, 8, 1, 9, 4, 12, 5, 13);
    pairs[i + 1] = __builtin_shufflevector(lines[i], lines[i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
  }
#pragma GCC unroll 4
  for (int i = 0; i < lanes; i += 2) {
    const int from = i / 4 * 4 + i % 4 / 2;
    fours[i] = __builtin_shufflevector(pairs[from], pairs[from + 2], 0, 1, 8, 9, 4, 5, 12, 13);
    fours[i + 1] = __builtin_shufflevector(pairs[from], pairs[from + 2], 2, 3, 10, 11, 6, 7, 14, 15);
  }
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const Float8 low = __builtin_shufflevector(fours[i], fours[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    const Float8 high = __builtin_shufflevector(fours[i], fours[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    std::memcpy(rows + i * stride, &low, sizeof(low));
    std::memcpy(rows + (i + 4) * stride, &high, sizeof(high));
  }
}

}  // namespace wakeloom::modules::inflow::turbulence
