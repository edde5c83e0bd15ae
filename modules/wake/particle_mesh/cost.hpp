#pragma once

#include "modules/wake/particle_mesh/layout.hpp"

namespace wakeloom::modules::wake {

// Measured: fields, particles with three registers, patches and the Poisson solver's spectra, with every cell filled.
inline constexpr double bytes_per_cell = 45 * sizeof(Real);

// Throws KeyError.
WakeCost estimate_cost(const ParticleMeshParams& params, const Scene& scene, const Layout& layout, double duration);

}  // namespace wakeloom::modules::wake
