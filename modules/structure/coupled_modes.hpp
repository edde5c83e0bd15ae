#pragma once

#include "modules/structure/turbine_equations.hpp"

namespace wakeloom::modules::structure {

// See Structure::modes.
std::vector<CoupledMode> find_coupled_modes(TurbineEquations& turbine, const Drive& drive, const LinearAirLoads& air);

}  // namespace wakeloom::modules::structure
