#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "framework/core/numbers.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

using Point = std::array<Real, 3>;

inline Point to_point(const Vec3& a) {
  return {static_cast<Real>(a.x), static_cast<Real>(a.y), static_cast<Real>(a.z)};
}
inline Vec3 to_vec3(const Point& a) { return {a[0], a[1], a[2]}; }

// Three values of a sum's result.
inline Vec3 vector_at(std::span<const double> result, std::size_t first) {
  return {result[first], result[first + 1], result[first + 2]};
}

// A particle of strength `scale * vector` at `position`, or a filament of circulation `scale` from `position` to
// `position + vector`; the Smoothing says which. The values lie side by side because sums sort sources into a tree, and
// then take them one at a time against a vector of targets.
struct Source {
  Point position;
  Point vector;
  Real scale;
  Real core_radius;  // m, above zero

  void keep(auto& archive) {
    archive("position", position)("vector", vector)("scale", scale)("core_radius", core_radius);
  }
};

enum class Output : std::uint8_t {
  stream_function,
  velocity,
  gradient  // the velocity, and then its derivatives along x, along y and along z
};

constexpr std::size_t width(Output output) { return output == Output::gradient ? 12 : 3; }

}  // namespace wakeloom
