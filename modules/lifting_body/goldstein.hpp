#pragma once

#include <span>
#include <vector>

namespace wakeloom::modules::lifting_body {

// Goldstein's (1929) G = blades * circulation / (2 pi l w) of each panel: the circulation with which infinite helical
// sheets of pitch 2 pi l move as a rigid screw at speed w. The radii of the panels' edges and control points are in
// units of l.
std::vector<double> goldstein_circulation(int blades, std::span<const double> edges, std::span<const double> controls);

}  // namespace wakeloom::modules::lifting_body
