#include "framework/particles/integrals.hpp"

namespace wakeloom {

Impulse impulse_of(std::span<const Particles* const> sets) {
  Impulse result;
  for (const Particles* particles : sets) {
    result.impulse += sum_over<Vec3>(*particles, [](Vec3& total, const Vec3& position, const Vec3& strength) {
      total += cross(position, strength) / 2;
    });
  }
  if (result.impulse == Vec3{}) return result;
  const Vec3 weight = result.impulse / (2 * dot(result.impulse, result.impulse));
  for (const Particles* particles : sets) {
    result.centroid += sum_over<Vec3>(*particles, [&](Vec3& total, const Vec3& position, const Vec3& strength) {
      total += dot(cross(position, strength), weight) * position;
    });
  }
  // Across the impulse, Saffman's sum moves 3/2 as far as the vorticity does. This is the point about which it is zero.
  result.centroid -= across(result.centroid, normalised(result.impulse)) / 3;
  return result;
}

Vec3 induced_velocity(const Particles& particles, const Kernel& kernel, double core_radius, const Vec3& point) {
  const double far = kernel.singular_beyond();
  const auto add = [&](Vec3& total, const Vec3& position, const Vec3& strength) {
    const Vec3 arm = point - position;
    const double rho = norm(arm) / core_radius;
    total += (rho > far ? 1 / cube(rho) : kernel.at(rho).velocity) * cross(strength, arm);
  };
  return sum_over<Vec3>(particles, add) / (4 * pi * cube(core_radius));
}

}  // namespace wakeloom
