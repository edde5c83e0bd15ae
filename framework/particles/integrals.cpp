#include "framework/particles/integrals.hpp"

namespace wakeloom {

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
