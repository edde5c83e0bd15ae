#pragma once

#include "framework/wake/layout.hpp"

namespace wakeloom {

// The steady wakes that blade-element momentum theory gives the scene's turbines, as far as the layout's outflow, in
// which they fade. The segments are relative to the grid's origin. Each blade's vortex lines close along its trailing
// edge, where the blade's own starting vortex will cancel them.
std::vector<Segment> momentum_wakes(const Scene& scene, const Layout& layout);

}  // namespace wakeloom
