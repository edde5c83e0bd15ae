#pragma once

#include <optional>
#include <vector>
#include "framework/blades/blade.hpp"
#include "framework/blades/mechanics.hpp"

namespace wakeloom {

struct TowerStation {
  double height = 0;    // m above the ground
  double diameter = 0;  // m
  double drag_coefficient = 0;
};

struct TowerShape {
  std::vector<TowerStation> stations;  // by rising height; none if there is no tower
  bool influence = true;               // whether the flow around it counts
  bool shadow = true;                  // and its wake
};

// A blade, and as much of its turbine as a file knows. The signs are those of a rotor's keys.
struct Turbine {
  Blade blade;
  std::optional<int> blades{};
  std::optional<double> hub_radius{};  // m
  std::optional<double> cone{};        // rad
  std::optional<double> tilt{};        // rad
  std::optional<double> hub_height{};  // m above the ground
  std::optional<double> overhang{};    // m, level, by which the hub lies upwind of the tower's axis
  TowerShape tower{};
  Mechanics mechanics{};  // only if they were asked for
};

}  // namespace wakeloom
