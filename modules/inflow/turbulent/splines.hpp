#pragma once

#include <cstring>

#include "modules/inflow/turbulent/band.hpp"

// A band's splines on a vertical line, for points and for blocks alike.
namespace wakeloom::modules::inflow::turbulence {

using Float4 = float __attribute__((vector_size(16)));
using Float8 = float __attribute__((vector_size(32)));

// The weights of the coefficients from one before a cell on, at a share of the way through it.
template <class T>
struct SplineWeights {
  std::array<T, 3> quadratic;
  std::array<T, 4> cubic;

  [[gnu::always_inline]] void set(const T& share) {
    const T rest = 1.0F - share;
    quadratic = {0.5F * rest * rest, 0.5F + share * rest, 0.5F * share * share};
    cubic = {quadratic[0] * rest * (1.0F / 3), 2.0F / 3 - quadratic[2] * (2.0F - share),
             2.0F / 3 - quadratic[0] * (2.0F - rest), quadratic[2] * share * (1.0F / 3)};
  }
};

// One line's weights, which may be a lane of several lines' weights.
struct LineWeights {
  const SplineWeights<float>& weights;
  [[nodiscard]] float quadratic(int tap) const { return weights.quadratic[tap]; }
  [[nodiscard]] float cubic(int tap) const { return weights.cubic[tap]; }
};
struct LaneWeights {
  const SplineWeights<Float8>& weights;
  int lane;
  [[nodiscard]] float quadratic(int tap) const { return weights.quadratic[tap][lane]; }
  [[nodiscard]] float cubic(int tap) const { return weights.cubic[tap][lane]; }
};

// A place along an axis, in nodes. Unsigned sums wrap at a multiple of the ring's size, so any cell will do.
struct CellPlace {
  std::uint32_t cell;
  float share;

  explicit CellPlace(double nodes)
      : cell(static_cast<std::uint32_t>(static_cast<std::int64_t>(std::floor(nodes)))),
        share(static_cast<float>(nodes - std::floor(nodes))) {}
};

inline std::array<CellPlace, 3> cell_places(const Vec3& nodes) {
  return {CellPlace(nodes.x), CellPlace(nodes.y), CellPlace(nodes.z)};
}

// Of the first coefficient that the splines need in a cell.
constexpr std::uint32_t first_place(std::uint32_t x, std::uint32_t y, std::uint32_t z) {
  return (x - 1) * Band::stride_x + (y - 1) * Band::stride_y + z - 1;
}

// The coefficients of u, v and w along z, as many as a Vector holds, on a line through the cell that starts at `first`.
template <class Vector, class Weights>
[[gnu::always_inline]] inline void interpolate_line(const Band& band, std::uint32_t first, const Weights& x,
                                                    const Weights& y, Vector& u, Vector& v, Vector& w) {
  u = v = w = Vector{};
#pragma GCC unroll 4
  for (int j = 0; j < 4; ++j) {
    std::array<Vector, 3> rows{};
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      const std::uint32_t place = (first + i * Band::stride_x + j * Band::stride_y) % Band::size;
      const auto add = [&](int axis, float weight) {
        Vector values;
        std::memcpy(&values, band.velocity(axis) + place, sizeof(values));
        rows[axis] += weight * values;
      };
      if (j < 3) add(0, x.cubic(i));
      if (i < 3) add(1, x.quadratic(i));
      if (i < 3 && j < 3) add(2, x.quadratic(i));
    }
    v += y.cubic(j) * rows[1];
    if (j == 3) break;
    u += y.quadratic(j) * rows[0];
    w += y.quadratic(j) * rows[2];
  }
}

// The two slopes of the ground's potential and its Laplacian, by nodes, under a line through cell (cell_x, cell_y).
template <class Weights>
[[gnu::always_inline]] inline std::array<float, 3> ground_flow(const Band& band, std::uint32_t cell_x,
                                                               std::uint32_t cell_y, const Weights& x,
                                                               const Weights& y) {
  // Five rows of five coefficients along y: the first four and the last four of each.
  std::array<Float4, 5> low;
  std::array<Float4, 5> high;
#pragma GCC unroll 5
  for (int i = 0; i < 5; ++i) {
    const float* row = band.ground_potential() + ((cell_x + i - 2) * Band::ground_stride_x + cell_y - 2) % Band::size;
    std::memcpy(&low[i], row, sizeof(Float4));
    std::memcpy(&high[i], row + 1, sizeof(Float4));
  }
  Float4 slope_x{};
  Float4 slope_y{};
  Float4 laplacian{};
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    slope_x += x.cubic(i) * (high[i + 1] - high[i]);
    if (i == 3) break;
    slope_y += x.quadratic(i) * (high[i + 1] - low[i + 1]);
    laplacian += x.quadratic(i) * ((high[i + 2] - high[i + 1]) - (high[i + 1] - high[i]));
  }
  laplacian += __builtin_shufflevector(slope_y, slope_y, 1, 2, 3, 3) - slope_y;
  const auto quadratic = [&](const Float4& values) {
    return y.quadratic(0) * values[0] + y.quadratic(1) * values[1] + y.quadratic(2) * values[2];
  };
  return {quadratic(slope_x),
          y.cubic(0) * slope_y[0] + y.cubic(1) * slope_y[1] + y.cubic(2) * slope_y[2] + y.cubic(3) * slope_y[3],
          quadratic(laplacian)};
}

// What multiplies those three at a height (m), to give the velocity that the ground adds.
inline Vec3 ground_factors(const Band& band, double height) {
  if (!band.shell().blocked_at(height)) return {};
  const double horizontal = band.spacing() * band.shell().blocking_slope(height);
  return {horizontal, horizontal, -band.shell().blocking(height)};
}

}  // namespace wakeloom::modules::inflow::turbulence
