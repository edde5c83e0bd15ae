#pragma once

#include <optional>

#include "modules/inflow/turbulent/shells.hpp"

// Mann spectra whose shells have given deviations (m/s) at a height (m) above the ground. `length` is in m.
namespace wakeloom::modules::inflow::turbulence {

// Only that of u is given.
MannSpectrum fit_level(double deviation, double length, double gamma, double height, std::span<const Shell> shells);

// All three are. Unless it is given, gamma is that from 0 to 5 which comes nearest to u's share of the energy, and a
// stretch does the rest. Empty if that would be by more than a factor of 3.
std::optional<MannSpectrum> fit_deviations(const Vec3& deviations, double length, std::optional<double> gamma,
                                           double height, std::span<const Shell> shells);

}  // namespace wakeloom::modules::inflow::turbulence
