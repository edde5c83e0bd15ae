#pragma once

#include <algorithm>

#include "framework/core/numbers.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// A box along the case's axes, in m. By default it is empty.
struct Bounds {
  Vec3 min{infinity, infinity, infinity};
  Vec3 max{-infinity, -infinity, -infinity};

  [[nodiscard]] bool endless(int axis) const { return max[axis] - min[axis] == infinity; }
};

inline Bounds joined(const Bounds& a, const Bounds& b) {
  Bounds both;
  for (int axis = 0; axis < 3; ++axis) {
    both.min[axis] = std::min(a.min[axis], b.min[axis]);
    both.max[axis] = std::max(a.max[axis], b.max[axis]);
  }
  return both;
}

// Around a circle about a unit axis, with a margin on all sides.
inline Bounds around_circle(const Vec3& centre, const Vec3& axis, double radius, double margin) {
  Vec3 reach;
  for (int along = 0; along < 3; ++along)
    reach[along] = radius * std::sqrt(std::max(0.0, 1 - square(axis[along]))) + margin;
  return {centre - reach, centre + reach};
}

template <class Points>
Bounds bounds_of(const Points& points) {
  Bounds all;
  for (const Vec3& point : points) all = joined(all, {point, point});
  return all;
}

}  // namespace wakeloom
