#pragma once

#include "framework/backend/opencl/launch.hpp"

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

  // The same for a kernel, among whose arguments is OUTFLOW.
  static constexpr const char* prelude = R"(
#define OUTFLOW float3 direction, Real begin, Real end, Real fade
#define PROGRESS(position) (fmax(dot(position, direction) - end, begin - dot(position, direction)) / fade + 1)
)";
  void pass_to(Launch& launch) const { launch.vector(direction).real(begin).real(end).real(length); }
};

}  // namespace wakeloom
