#pragma once

#include <span>

#include "framework/core/vec3.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom {

// A straight vortex filament. Its circulation turns about from -> to by the right-hand rule.
struct Segment {
  Vec3 from;
  Vec3 to;
  double circulation = 0;  // m^2/s
  double core_radius = 0;  // m, above zero
  double age = 0;          // s; this and the blade are only for drawing
  std::size_t blade = 0;

  void keep(auto& archive) {
    archive("from", from)("to", to)("circulation", circulation)("core_radius", core_radius)("age", age);
    archive("blade", blade);
  }
};

// Adds the exact Biot-Savart integral of the Rosenhead-Moore kernel (Moore 1972), in which r^2 becomes r^2 +
// core_radius^2.
void add_induced_velocity(std::span<const Segment> segments, std::span<const Vec3> points, std::span<Vec3> velocity);

// Cuts each segment into equal pieces no longer than `spacing` (m), with a particle at the middle of each (Ramos-García
// et al. 2017, eq. 4). Neighbours in the list should be neighbours in space. Throws Diverged if a segment has 10,000
// pieces or more.
void to_particles(std::span<const Segment> segments, double spacing, Particles& particles);

}  // namespace wakeloom
