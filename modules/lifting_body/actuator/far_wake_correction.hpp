#pragma once

#include "framework/interfaces/wake.hpp"

namespace wakeloom::modules::lifting_body {

// What a rotor's smearing takes away beyond the near wake.
//
// The near wake's correction assumes that the mesh holds a smoothed copy of the true wake. But induction grows faster
// than the loading, so the smeared loading induces less than that copy would. Momentum theory gives the difference,
// which grows with the square of the width.
class FarWakeCorrection {
 public:
  // The width is in m.
  FarWakeCorrection(const WakeSource& rotor, double width, double density);

  // Adds to the induced velocity at the sections, given their forces (N/m) and the mesh's whole velocity there.
  void add(const Vec3& axis, std::span<const Vec3> forces, std::span<const Vec3> flows, std::span<Vec3> induced) const;

 private:
  [[nodiscard]] double smoothed(std::span<const double> values, std::size_t section) const;

  std::size_t panels_;
  std::vector<double> per_area_;  // 1/(kg/m^2): turns a panel's force into that on the disc's area, over the density
  std::vector<double> weights_;   // [panel][other]: the Gaussian, summed around the other's annulus
};

}  // namespace wakeloom::modules::lifting_body
