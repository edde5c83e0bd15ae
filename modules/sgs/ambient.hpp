#pragma once

#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::sgs {

// The default is the plateau of the spectral eddy viscosity, 0.441 C_K^(-3/2) sqrt(E(k) / k) at k = pi / Delta (Chollet
// and Lesieur 1981), for Kolmogorov's F2 = 4.82 C_K (epsilon Delta)^(2/3) with C_K = 1.5.
inline void declare_ambient_constant(Schema& schema, double& constant) {
  schema.add("ambient_constant", constant,
             {.default_value = "0.024",
              .range = {0, 1},
              .help = "Scales a viscosity on all scales, for the eddies of a turbulent inflow that the mesh lacks."});
}

}  // namespace wakeloom::modules::sgs
