#pragma once

#include <optional>
#include <string>
#include <vector>
#include "framework/blades/blade.hpp"
#include "framework/blades/mechanics.hpp"
#include "framework/parameters/file_setting.hpp"

namespace wakeloom {

struct TowerStation {
  double height = 0;    // m above the ground
  double diameter = 0;  // m
  double drag_coefficient = 0;
  double turbulence_intensity = 0;  // that widens Eames's wake; 0 if it is not known
};

struct TowerShape {
  std::vector<TowerStation> stations;  // by rising height; none if there is no tower
  bool influence = true;               // whether the flow around it counts
  bool shadow = true;                  // and its wake
  bool bak = false;                    // whether that flow has Bak's correction for the drag
  bool eames = false;                  // whether that wake is Eames's, and not Powles's
};

// Each setting in a turbine's files is honoured, is known not to matter, or stops the run and names the key of the case
// that replaces it. `check` and the report show these lists.
struct FileAccount {
  // The fluid, the rotor's speed, pitch, yaw and rotation, and whatever else has a key but no member of Turbine.
  std::vector<FileSetting> settings;
  std::vector<std::string> taken;     // beside those: "the blade and its 8 airfoils (blade.dat)"
  std::vector<std::string> left_out;  // parts that the case has no model for: "the teeter hinge (TeetDOF)"

  // As in set("fluid.density", "0.95", "main.htc, density") or set("rotation", "counterclockwise", ...).
  void set(std::string key, std::string value, std::string source) {
    settings.push_back({std::move(key), std::move(value), std::move(source)});
  }
  // `obstacle` says what cannot be honoured. The message goes on to name the key.
  void require(std::string key, std::string obstacle, std::string source) {
    settings.push_back({std::move(key), "", std::move(source), std::move(obstacle)});
  }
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
  FileAccount account{};
  std::vector<Blade> other_blades{};  // the second, third, ..., if any differs from the first
  std::vector<double> cones{};        // rad, of each blade, if they differ
  std::optional<double> cut_in{};     // m/s
  std::optional<double> cut_out{};    // m/s
};

}  // namespace wakeloom
