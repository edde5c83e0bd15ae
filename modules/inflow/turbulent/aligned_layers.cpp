#include "framework/core/vectorised.hpp"
#include "modules/inflow/turbulent/layers.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

// Where a block's nodes lie along x or y: their cells, counted from the first one's, and their weights.
struct AxisTable {
  std::vector<int> cells;
  std::vector<SplineWeights<float>> weights;

  // It is filled up to whole vectors with the last node.
  void set(double first_share, double step, int nodes) {
    cells.resize(static_cast<std::size_t>(whole_vectors(nodes)));
    weights.resize(cells.size());
    for (int node = 0; node < whole_vectors(nodes); ++node) {
      const CellPlace place(first_share + std::min(node, nodes - 1) * step);
      cells[node] = static_cast<int>(place.cell);
      weights[node].set(place.share);
    }
  }

  [[nodiscard]] int coefficients() const { return cells.back() + 4; }

  template <bool Cubic>
  [[nodiscard, gnu::always_inline]] const auto& of(int node) const {
    if constexpr (Cubic) {
      return weights[node].cubic;
    } else {
      return weights[node].quadratic;
    }
  }
};

struct AlignedWork {
  AxisTable x;
  AxisTable y;
  // One component after the pass along x: by layer, from the ground's on; by coefficient along y; and by node along x.
  Buffer<float> rows;
  Buffer<float> line;  // the coefficients along x that one of those rows comes from, for a vector of layers

  [[nodiscard]] Index width() const { return std::ssize(x.cells); }
  [[nodiscard]] Index layer_stride() const { return width() * y.coefficients(); }
  [[nodiscard]] float* row(int layer, int j) { return rows.data() + (layer + 1) * layer_stride() + j * width(); }
};

template <std::size_t Taps>
[[gnu::always_inline]] inline void weigh(const std::array<float, Taps>& weights, const float* values, Index stride,
                                         Float8& sum) {
  sum = Float8{};
#pragma GCC unroll 4
  for (std::size_t tap = 0; tap < Taps; ++tap) {
    Float8 value;
    std::memcpy(&value, values + tap * stride, sizeof(value));
    sum += weights[tap] * value;
  }
}

template <bool Cubic>
[[gnu::always_inline]] inline void interpolate_x(const float* ring, std::uint32_t first, int layers,
                                                 AlignedWork& work) {
  const int columns = work.x.coefficients();
  const int rows = work.y.coefficients();
  const Index stride = work.layer_stride();
  float* line = work.line.data();
  for (int j = 0; j < rows; ++j) {
    for (int layer = 0; layer < layers; layer += lanes) {
      for (int i = 0; i < columns; ++i) {
        const std::uint32_t place = first + i * Band::stride_x + j * Band::stride_y + layer;
        std::memcpy(line + i * lanes, ring + place % Band::size, sizeof(Float8));
        // The columns are scattered over the ring, so the processor cannot guess the next row's.
        __builtin_prefetch(ring + (place + 2 * Band::stride_y + (layer > 0 ? lanes - 1 : 0)) % Band::size);
      }
      float* row = work.row(layer, j);
      for (int x = 0; x < work.width(); x += lanes) {
        std::array<Float8, lanes> lines;
#pragma GCC unroll 8
        for (int lane = 0; lane < lanes; ++lane)
          weigh(work.x.of<Cubic>(x + lane), line + work.x.cells[x + lane] * lanes, lanes, lines[lane]);
        store_layers(lines, row + x, stride);
      }
    }
  }
}

// The same for the differences of the ground's potential that stand for a component, as in `ground_flow`.
template <int Axis>
[[gnu::always_inline]] inline void interpolate_ground_x(const Band& band, const std::array<CellPlace, 3>& first,
                                                        AlignedWork& work) {
  const int rows = work.y.coefficients();
  float* line = work.line.data();
  for (int j = 0; j < rows; j += lanes) {
    for (int i = 0; i < work.x.coefficients(); ++i) {
      const auto load = [&](int step_x, int step_y, Float8& values) {
        const std::uint32_t place =
            (first[0].cell + i + step_x - 1) * Band::ground_stride_x + first[1].cell + j + step_y - 1;
        std::memcpy(&values, band.ground_potential() + place % Band::size, sizeof(values));
      };
      std::array<Float8, 5> near{};
      load(0, 0, near[0]);
      if (Axis != 1) load(-1, 0, near[1]);
      if (Axis != 0) load(0, -1, near[2]);
      Float8 difference = near[0] - near[Axis == 1 ? 2 : 1];
      if (Axis == 2) {
        load(1, 0, near[3]);
        load(0, 1, near[4]);
        difference = ((near[3] - near[0]) - difference) + ((near[4] - near[0]) - (near[0] - near[2]));
      }
      std::memcpy(line + i * lanes, &difference, sizeof(difference));
    }
    for (int x = 0; x < work.width(); x += lanes) {
      std::array<Float8, lanes> lines;
      for (int lane = 0; lane < lanes; ++lane)
        weigh(work.x.of < Axis == 0 > (x + lane), line + work.x.cells[x + lane] * lanes, lanes, lines[lane]);
      store_layers(lines, work.row(Layers::ground, j) + x, work.width());
    }
  }
}

template <int Axis>
[[gnu::always_inline]] inline void interpolate_component(const Band& band, const std::array<CellPlace, 3>& first,
                                                         const Node& shape, AlignedWork& work, Layers& layers) {
  const int count = layers.count() - (Axis == 2 ? 0 : 1);
  // The ground comes first, since its last vector of rows may run on into the next layer.
  if (layers.blocked()) interpolate_ground_x<Axis>(band, first, work);
  interpolate_x<Axis == 0>(band.velocity(Axis), first_place(first[0].cell, first[1].cell, first[2].cell), count, work);
  // Likewise, a row's last vector runs on into the next row.
  const Index width = work.width();
  const Index from_stride = work.layer_stride();
  const Index to_stride = layers.stride();
  const int lowest = layers.blocked() ? Layers::ground : 0;
  for (int y = 0; y < shape[1]; ++y) {
    const auto weights = work.y.of < Axis == 1 > (y);
    const float* from = work.row(lowest, work.y.cells[y]);
    float* to = layers.layer(Axis, lowest) + y * shape[0];
    for (int layer = lowest; layer < count; ++layer, from += from_stride, to += to_stride) {
      for (Index x = 0; x < width; x += lanes) {
        Float8 sum;
        weigh(weights, from + x, width, sum);
        std::memcpy(to + x, &sum, sizeof(sum));
      }
    }
  }
}

WAKELOOM_VECTORISED void interpolate_components(const Band& band, const std::array<CellPlace, 3>& first,
                                                const Node& shape, AlignedWork& work, Layers& layers) {
  interpolate_component<0>(band, first, shape, work, layers);
  interpolate_component<1>(band, first, shape, work, layers);
  interpolate_component<2>(band, first, shape, work, layers);
}

}  // namespace

void fill_aligned(const Band& band, const BlockPlace& place, const Box& box, Layers& layers) {
  thread_local AlignedWork work;
  const auto first = cell_places(place.first / band.spacing());
  work.x.set(first[0].share, place.cell_size / band.spacing(), box.size(0));
  work.y.set(first[1].share, place.cell_size / band.spacing(), box.size(1));
  work.rows.reset(static_cast<std::size_t>((whole_vectors(layers.count()) + 1) * work.layer_stride()));
  work.line.reset(static_cast<std::size_t>(work.x.coefficients()) * lanes);
  interpolate_components(band, first, box.shape(), work, layers);
}

}  // namespace wakeloom::modules::inflow::turbulence
