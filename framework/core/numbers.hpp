#pragma once

#include <cstddef>
#include <limits>
#include <numbers>

namespace wakeloom {

// The precision of wake storage. Geometry, time and sums are always double.
#ifdef WAKELOOM_DOUBLE
using Real = double;
#else
using Real = float;
#endif

// An offset into an array; signed, because stencils reach backwards.
using Index = std::ptrdiff_t;

inline constexpr double pi = std::numbers::pi;
inline constexpr double degree = pi / 180;  // rad
inline constexpr double infinity = std::numeric_limits<double>::infinity();

template <class T>
constexpr T square(T value) {
  return value * value;
}

template <class T>
constexpr T cube(T value) {
  return value * value * value;
}

}  // namespace wakeloom
