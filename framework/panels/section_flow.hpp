#pragma once

#include <optional>
#include <span>
#include <vector>

#include "framework/blades/outline.hpp"
#include "framework/blades/polar.hpp"
#include "framework/panels/boundary_layer.hpp"

namespace wakeloom::panels {

// The steady flow about a section, with its boundary layer.
struct SectionFlow {
  // Both coefficients are over the onset flow's dynamic pressure; the friction is negative in reversed flow.
  struct Node {
    double place;  // on the outline, falling
    double pressure;
    double skin_friction;
    bool turbulent;
  };

  PolarPoint coefficients{};
  // x on the suction and the pressure side, or 1. A bubble that closes again is no separation.
  std::array<double, 2> transition{1, 1};
  std::array<double, 2> separation{1, 1};
  std::vector<Node> nodes{};
};

// At rising angles (rad). It works outwards from the one nearest to zero, and stops on each side once the flow
// separates ahead of `earliest_separation` or no longer converges. Angles without a result are left out.
std::vector<SectionFlow> sweep_angles(const Outline& outline, const LayerConditions& conditions,
                                      std::span<const double> angles, double earliest_separation);

}  // namespace wakeloom::panels
