#pragma once

#include "framework/interfaces/regulated_turbine.hpp"

namespace wakeloom::curves {

// A turbine in a steady wind (m/s).
struct SteadyPoint {
  double wind = 0;
  OperatingPoint state{};
  RotorLoads loads{};
};

// Finds where a rotor's torque meets its generator's, along a line of trial points, with few of the costly simulations.
// A cheap model proposes each point. Its error is known at the points that have been simulated, and is linear between.
struct Balance {
  std::function<SteadyPoint(double)> line;  // from 0 to `length`, without loads; the rotor's surplus falls along it
  int length = 0;
  std::function<RotorLoads(const SteadyPoint&)> model;
  std::function<RotorLoads(const SteadyPoint&)> simulate;
  double tolerance = 0;     // of the model's error at the last point, as a share of the torque
  double least_torque = 0;  // N m, of which that share is taken
  double error = 0;         // N m, of the model's torque: a guess, and afterwards the last one

  // The balance that lies farthest along the line, or else one of its ends. The flag says whether it met the tolerance.
  std::pair<SteadyPoint, bool> solve();
};

}  // namespace wakeloom::curves
