#pragma once

#include <span>
#include <vector>

#include "framework/blades/pose.hpp"

namespace wakeloom::modules::lifting_body {

// By Munk's stagger theorem (1921), moving horseshoe vortices along the flow does not change the sum of their induced
// drags. Forces taken at one point of each bound filament break that where the filaments are swept or curved: a
// circular wing loses 7 % of its drag. This gives each strip of a blade what restores it, over the density (m^4/s^2),
// along its chord. The blade is flattened for that, since the error arises between near neighbours.
//
// Each row of rings has its leading filaments at one of `shares` of the chord. `rings` (m^2/s) are all of the body's.
std::vector<double> stagger_correction(const Pose& pose, std::size_t blade, std::span<const double> shares,
                                       std::span<const double> rings);

}  // namespace wakeloom::modules::lifting_body
