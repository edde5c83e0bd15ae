#pragma once

#include <array>
#include "framework/interfaces/body.hpp"
#include "framework/interfaces/tower.hpp"

namespace wakeloom::modules::body {

// The drag rho/2 |u| u cd d of the undisturbed wind across a tower's strips, less the platform's motion. The wind is
// linear in time within a wake's step.
class TowerDrag {
 public:
  TowerDrag() = default;
  // The heights (m) are above the foot. Below z = `lowest_tip` (m) the turbulence is that at this height, because a
  // wind's box need only hold the blades.
  TowerDrag(const Tower& tower, const std::vector<double>& heights, const BodySite& site, double lowest_tip);

  // For the step between these times (s). Before the first, and after `forget`, there is no drag.
  void sample(const std::array<double, 2>& times, const Frame& foot);
  void forget() { winds_[0].clear(); }
  // N/m on each strip; empty if there is none.
  void at(double time, const Frame& foot, std::vector<Vec3>& drag) const;

 private:
  const Inflow* inflow_ = nullptr;
  double lowest_tip_ = 0;
  std::vector<double> heights_;  // empty without drag
  std::vector<double> factors_;  // kg/m^2, rho/2 cd d
  std::array<double, 2> times_{};
  std::array<std::vector<Vec3>, 2> winds_;
};

}  // namespace wakeloom::modules::body
