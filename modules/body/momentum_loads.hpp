#pragma once

#include "framework/bodies/bladed.hpp"
#include "framework/interfaces/regulated_turbine.hpp"
#include "framework/interfaces/sections.hpp"

namespace wakeloom::modules::body {

// A rigid rotor's steady loads by blade-element momentum theory. Winds are in m/s, speeds in rad/s, and angles in rad.
struct MomentumRotor {
  const BladeLayout& layout;
  std::size_t blades;
  const StallDelay& stall_delay;
  Fluid fluid;

  // For straight blades in a plane, which is enough to tune a controller. The perturbation changes the pitch with the
  // induction frozen.
  [[nodiscard]] double straight_torque(std::span<const Section> sections, double wind, double speed, double pitch,
                                       double pitch_perturbation) const;

  // With the blade's prebend and sweep, and a cone. `sense` is 1 for a rotor that turns clockwise.
  [[nodiscard]] RotorLoads as_built(double cone, double sense, double wind, double speed, double pitch) const;
};

}  // namespace wakeloom::modules::body
