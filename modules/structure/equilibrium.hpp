#pragma once

#include "modules/structure/turbine_equations.hpp"

namespace wakeloom::modules::structure {

// See Structure::settle.
bool find_equilibrium(TurbineEquations& turbine, Drive drive, const AirLoads& loads,
                      const std::function<void()>& update);

}  // namespace wakeloom::modules::structure
