#pragma once

#include <cstdint>

#include "framework/panels/dual.hpp"

namespace wakeloom::panels {

enum class Regime : std::uint8_t { laminar, turbulent, wake };

// What the velocity profile gives, for a shape factor H and a Reynolds number of the momentum thickness. The fits are
// those of Drela and Giles (1987), in the later form that Fidkowski (2022) sets out.
struct Closure {
  Dual energy_shape;  // H*
  Dual friction;      // Cf
  Dual dissipation;   // 2 CD / H*
  // The rest are for turbulent flow. A stress is the root of the greatest shear stress coefficient.
  Dual equilibrium_stress{};
  Dual slip{};                  // the outer layer's speed at the wall, over that at the edge
  Dual thickness{};             // over the momentum thickness
  Dual equilibrium_gradient{};  // of the logarithm of the edge's speed, times the momentum thickness
};

inline constexpr double wake_stress_share = 0.9;

Closure closure(Regime regime, const Dual& shape, const Dual& reynolds_number, const Dual& stress);

// How much the most amplified wave's logarithm N grows over a momentum thickness.
Dual amplification_rate(const Dual& shape, const Dual& reynolds_number);

Dual stress_at_transition(const Dual& shape, const Dual& reynolds_number);

}  // namespace wakeloom::panels
