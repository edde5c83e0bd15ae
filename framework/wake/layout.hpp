#pragma once

#include "framework/fields/outflow_zone.hpp"
#include "framework/interfaces/wake.hpp"
#include "framework/wake/params.hpp"

namespace wakeloom {

// Where the mesh lies in a scene.
struct Layout {
  Grid grid;
  Boundaries boundaries;
  Box limits = boundaries.nodes;       // the nodes that may hold vorticity: within the boundaries and any fixed domain
  std::optional<OutflowZone> outflow;  // if there are bodies; for a finer patch, its first zone
  Vec3 wind;                           // m/s, the mean at the origin

  // Whether both ends of an axis are given, so that the box does not follow the vorticity along it.
  [[nodiscard]] bool fixed(int axis) const {
    return limits.low[axis] > -farthest_node && limits.high[axis] < farthest_node;
  }

  // The unit vector along which the wake leaves at the start.
  [[nodiscard]] Vec3 wake_direction() const;

  // Points of the case, relative to the grid's origin.
  [[nodiscard]] std::vector<Vec3> local(std::span<const Vec3> points) const;

  // With the whole of each fixed axis.
  [[nodiscard]] Box filling_fixed_axes(Box box) const;

  // The nodes within bounds given in the case's axes.
  [[nodiscard]] Box nodes_within(const Bounds& bounds) const;

  // The nodes within the limits around a zone, which is finite or has no end at all.
  [[nodiscard]] Box nodes_in(const OutflowZone& zone) const;

  // The nodes within the limits that a region's nodes stand for.
  [[nodiscard]] Box folded(const Box& region) const;
};

// m/s: the wind without turbulence, as a body's centre meets it at the clock's time.
Vec3 relative_wind(const Scene& scene, const WakeSource& body);

// `periodic` is what an automatic axis becomes. Throws KeyError.
Layout lay_out(const ParticleParams& params, const Scene& scene, bool periodic);

// The same space with cells twice as large; nothing if those do not fit between its faces.
std::optional<Layout> coarsened(const Layout& fine);

}  // namespace wakeloom
