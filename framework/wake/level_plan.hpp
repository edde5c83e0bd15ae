#pragma once

#include "framework/wake/layout.hpp"

namespace wakeloom {

// In a patch's own cells.
inline constexpr double blend_cells = 8;   // over which its share of the flow falls from 1 to 0
inline constexpr double buffer_cells = 6;  // beyond that, in which the coarser level's vorticity waits to flow in

// A part of a level: the surroundings of some bodies or, without bodies, of the initial vortices.
struct PatchPlan {
  std::vector<std::size_t> bodies;
  // m, beyond them, in which the patch has the whole of the flow. Infinite on the coarsest level.
  double ahead = infinity;
  double aside = infinity;
  double behind = infinity;
  std::size_t parent = 0;  // among the patches of the next coarser level

  // With the bodies where they are now, and a wake that travels along this unit vector.
  [[nodiscard]] OutflowZone zone(const Scene& scene, const Grid& grid, const Vec3& direction) const;
};

struct LevelPlan {
  Layout layout;
  std::vector<PatchPlan> patches;
};

// Whether two zones of one grid and direction share any point.
bool zones_meet(const OutflowZone& a, const OutflowZone& b);

// The finest level first. The last has one patch, which holds the whole wake. Throws KeyError.
std::vector<LevelPlan> plan_levels(const LevelParams& params, const Scene& scene, const Layout& finest);

}  // namespace wakeloom
