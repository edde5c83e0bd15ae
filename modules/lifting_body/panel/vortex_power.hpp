#pragma once

#include "framework/interfaces/lifting_body.hpp"
#include "modules/lifting_body/panel/blade_panels.hpp"

namespace wakeloom::panels {

// The power that a blade's Kutta-Joukowski forces take from the onset flow, over the density (m^5/s^3). For a lone wing
// it is the wind times the induced drag in the Trefftz plane. Pressures give that as a small difference of the normal
// force and the suction at the nose, which panels hardly resolve.
//
// `inputs` are the panels' onset flow, and `potentials` their response to it. `rings` (m^2/s) are all of the body's.
double vortex_power(const BladeFlow& flow, std::size_t blade, const BladePanels& shape, std::size_t run,
                    const Eigen::VectorXd& inputs, std::span<const double> potentials, std::span<const double> rings);

}  // namespace wakeloom::panels
