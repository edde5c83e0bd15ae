#pragma once

#include <algorithm>

#include "framework/core/numbers.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// The wake lies between `begin` and `end`, in metres from its origin along the unit vector `direction`, and fades over
// `length` towards each. By default it has no end.
struct OutflowZone {
  Vec3 direction{1, 0, 0};
  double begin = -infinity;
  double end = infinity;
  double length = 1;

  // From 0 to 1 through the zone.
  [[nodiscard]] double progress(const Vec3& position) const {
    const double along = dot(position, direction);
    return std::max(along - end, begin - along) / length + 1;
  }
  [[nodiscard]] bool contains(const Vec3& position) const { return progress(position) > 0; }
};

}  // namespace wakeloom
