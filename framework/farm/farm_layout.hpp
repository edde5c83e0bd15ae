#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "framework/parameters/file_setting.hpp"

namespace wakeloom {

// One turbine's row of a layout.
struct Placement {
  std::string name;
  double x = 0;  // m, east
  double y = 0;  // m, north
  std::string type{};
  double yaw = 0;       // rad, from the wind
  std::string where{};  // the file and line, for messages
};

struct FarmLayout {
  std::vector<Placement> turbines;
  std::vector<FileSetting> settings{};  // for the turbines that a plant file describes
};

// From a table or a windIO plant file. Throws InputError, also for a name that repeats.
FarmLayout read_layout(const std::filesystem::path& path);

// Throws InputError if two rotors would meet. Each has a hub's height and a diameter (m).
struct RotorSize {
  double hub_height = 0;
  double diameter = 0;
};
void check_spacing(const FarmLayout& layout, const std::vector<RotorSize>& sizes);

}  // namespace wakeloom
