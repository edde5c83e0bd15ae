#pragma once

#include <Eigen/Core>
#include <unsupported/Eigen/AutoDiff>

#include "framework/panels/boundary_layer.hpp"

namespace wakeloom::panels {

// A number with its derivatives by the four unknowns at each end of an interval. Arithmetic on it gives expressions
// that refer to their operands, so keep a result in a Dual and never in `auto`.
using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<double, 8, 1>>;

// The closure relations, as functions of the shape factor H and the momentum-thickness Reynolds number. They are those
// of Drela and Giles (1987), in the later form that Fidkowski (2022) sets out.
struct Closure {
  Dual energy_shape_factor = 0.0;  // H*
  Dual skin_friction = 0.0;        // Cf
  Dual dissipation = 0.0;          // 2 CD / H*
  // The rest are for turbulent flow. A stress is the square root of the maximum shear stress coefficient.
  Dual equilibrium_stress = 0.0;
  Dual slip_velocity = 0.0;         // Us: of the outer layer at the wall, over the edge velocity
  Dual thickness = 0.0;             // delta / theta
  Dual equilibrium_gradient = 0.0;  // (theta / ue) d ue / d x
};

// The dissipation length at a wall over that in a wake.
inline constexpr double wake_dissipation_ratio = 0.9;

Closure closure(Regime regime, const Dual& shape_factor, const Dual& reynolds_number, const Dual& stress);

// theta dN/dx of the envelope e^N method, where N is the amplification factor of the most amplified wave.
Dual amplification_rate(const Dual& shape_factor, const Dual& reynolds_number);

// The initial value for the shear-lag equation.
Dual stress_at_transition(const Dual& shape_factor, const Dual& reynolds_number);

}  // namespace wakeloom::panels
