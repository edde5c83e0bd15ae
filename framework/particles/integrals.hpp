#pragma once

#include "framework/interfaces/kernel.hpp"
#include "framework/particles/particles.hpp"

// Sums over particles, in double precision and a fixed order. Positions are relative to the particles' origin.
namespace wakeloom {

struct Impulse {
  Vec3 impulse;   // 1/2 sum of x cross alpha; m^4/s
  Vec3 centroid;  // Saffman's: the mean of x, weighted by each particle's share of the impulse; 0 if there is none
};

Impulse impulse_of(std::span<const Particles* const> sets);

// The plain Biot-Savart sum at one point. The core radius is in m.
Vec3 induced_velocity(const Particles& particles, const Kernel& kernel, double core_radius, const Vec3& point);

}  // namespace wakeloom
