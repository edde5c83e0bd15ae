#pragma once

#include <memory>

#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom::modules::body {

// The potential flow about a body of revolution. The profile runs from the nose to the tail, with x along the pose's
// axis from its centre and y the radius (m). The pose has no blades. It has a section for each strip around the hull,
// whose normal points outwards and whose span runs right-handed about the axis.
std::unique_ptr<LiftingBody> make_hull_panels(std::vector<std::array<double, 2>> profile);

}  // namespace wakeloom::modules::body
