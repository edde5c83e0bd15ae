#pragma once

#include <algorithm>
#include <array>

#include "framework/core/bounds.hpp"

namespace wakeloom {

// Where the vorticity of a wake, or of one of its levels, lies: between `begin` and `end`, in metres from its origin
// along the unit vector `direction`, and within `radius` of the line through `middle`. It fades over `length` towards
// each of these. By default it has no end.
struct OutflowZone {
  Vec3 direction{1, 0, 0};
  double begin = -infinity;
  double end = infinity;
  double length = 1;
  Vec3 middle{};
  double radius = infinity;
  // Two more planes at which it ends. They follow from the case, so a checkpoint has no need of them.
  struct Flank {
    Vec3 normal{};
    double end = infinity;
  };
  std::array<Flank, 2> flanks{};

  // From 0 to 1 through the fade.
  [[nodiscard]] double progress(const Vec3& position) const {
    const double along = dot(position, direction);
    const double aside = radius < infinity ? norm(across(position - middle, direction)) - radius : -infinity;
    return std::max({along - end, begin - along, aside, dot(position, flanks[0].normal) - flanks[0].end,
                     dot(position, flanks[1].normal) - flanks[1].end}) /
               length +
           1;
  }
  [[nodiscard]] bool contains(const Vec3& position) const { return progress(position) > 0; }

  // A level's share of the flow: 1 before the fade and 0 beyond it, with a smooth step between.
  [[nodiscard]] double share(const Vec3& position) const {
    const double through = std::clamp(progress(position), 0.0, 1.0);
    return 1 - square(through) * (3 - 2 * through);
  }

  // The same zone for positions that are measured from another origin, which lies at `shift`.
  [[nodiscard]] OutflowZone seen_from(const Vec3& shift) const {
    OutflowZone seen{
        direction, begin - dot(shift, direction), end - dot(shift, direction), length, middle - shift, radius, flanks};
    for (Flank& flank : seen.flanks) flank.end -= dot(shift, flank.normal);
    return seen;
  }

  // Of a zone that is finite.
  [[nodiscard]] Bounds bounds() const {
    const Vec3 aside = across(middle, direction);
    return joined(around_circle(aside + begin * direction, direction, radius, 0),
                  around_circle(aside + end * direction, direction, radius, 0));
  }

  void keep(auto& archive) {
    archive("direction", direction)("begin", begin)("end", end)("length", length)("middle", middle)("radius", radius);
  }
};

}  // namespace wakeloom
