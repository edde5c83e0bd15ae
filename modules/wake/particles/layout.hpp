#pragma once

#include "framework/fields/outflow_zone.hpp"
#include "framework/interfaces/wake.hpp"
#include "modules/wake/particles/params.hpp"

namespace wakeloom::modules::wake {

// Where the mesh lies in a scene.
struct Layout {
  Grid grid;
  Boundaries boundaries;
  Box limits = boundaries.nodes;       // the nodes that may hold vorticity: within the boundaries and any fixed domain
  std::optional<OutflowZone> outflow;  // if there are bodies
  Vec3 wind;                           // m/s, the mean at the origin

  // Whether both ends of an axis are given, so that the box does not follow the vorticity along it.
  [[nodiscard]] bool fixed(int axis) const {
    return limits.low[axis] > -farthest_node && limits.high[axis] < farthest_node;
  }

  // With the whole of each fixed axis.
  [[nodiscard]] Box filling_fixed_axes(Box box) const;

  // The nodes within bounds given in the case's axes.
  [[nodiscard]] Box nodes_within(const Bounds& bounds) const;

  // The nodes within the limits that a region's nodes stand for.
  [[nodiscard]] Box folded(const Box& region) const;
};

// `periodic` is what an automatic axis becomes. Throws KeyError.
Layout lay_out(const ParticleParams& params, const Scene& scene, bool periodic);

}  // namespace wakeloom::modules::wake
