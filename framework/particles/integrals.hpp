#pragma once

#include "framework/interfaces/kernel.hpp"
#include "framework/particles/particles.hpp"

// Sums over particles, in double precision and a fixed order. Positions are relative to the particles' origin.
namespace wakeloom {

// The plain Biot-Savart sum at one point. The core radius is in m.
Vec3 induced_velocity(const Particles& particles, const Kernel& kernel, double core_radius, const Vec3& point);

}  // namespace wakeloom
