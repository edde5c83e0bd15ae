#pragma once

#include <array>
#include <optional>
#include "framework/blades/blade.hpp"
#include "framework/blades/mechanics.hpp"

namespace wakeloom::modules::blade_reader {

// A section about its reference axis, in its twisted axes: x to the suction side, y to the trailing edge.
struct SectionMatrices {
  double position = 0;
  // Its upper triangle: shear along x and y, stretching, bending about x and y, torsion. 0 on the diagonal is rigid.
  std::array<std::array<double, 6>, 6> stiffness{};
  double mass = 0;           // kg/m
  Vec3 centre{};             // m, of the mass
  double polar_inertia = 0;  // kg m
};

struct ReducedSection {
  BeamStation station;
  double coupling;  // of bending and twist, from 0 to 1
};

// `axis` has the span and twist, and locates the reference axis from the quarter chord. Nothing unless the mass and
// the stiffness are positive.
std::optional<ReducedSection> reduce_section(const SectionMatrices& section, const Station& axis);

// Adds a warning if a blade's greatest coupling matters.
void warn_of_coupling(double coupling, Blade& blade);

}  // namespace wakeloom::modules::blade_reader
