#pragma once

#include "framework/farm/farm_layout.hpp"
#include "framework/farm/yaw_drive.hpp"
#include "framework/interfaces/farm_control.hpp"

namespace wakeloom {

struct FarmSettings {
  std::filesystem::path file;
  FarmLayout layout;                  // no key of its own
  std::vector<Named<Body>> turbines;  // a body for each row, under its type's name
  YawSettings yaw_control;
  std::shared_ptr<FarmControl> control;
  std::optional<double> map_spacing;
  std::string map_word;

  void declare(Schema& schema);
  [[nodiscard]] bool given() const { return !file.empty(); }

  // The dotted key that describes a row's turbine.
  static std::string key_of(const Placement& row) { return "farm." + key_within(row.type); }
  static std::string key_within(const std::string& type) { return type.empty() ? "turbine" : "types." + type; }

  // Each row's body under its name, in the layout's order. Throws KeyError, with a key within the farm.
  [[nodiscard]] std::vector<Named<Body>> bodies() const;
};

}  // namespace wakeloom
