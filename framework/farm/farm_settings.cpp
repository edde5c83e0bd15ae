#include "framework/farm/farm_settings.hpp"

#include <fmt/format.h>

#include "framework/core/text.hpp"

namespace wakeloom {

void FarmSettings::declare(Schema& schema) {
  schema.add(
      "layout", file,
      {.default_value = "none",
       .help = "A table of name, x (east) and y (north) in metres, and optionally type and yaw from the wind. Or "
               "a windIO plant file, whose turbines then become discs."});
  schema.settings_from_file("layout", [this] {
    try {
      if (given()) layout = read_layout(file);
    } catch (const InputError& error) {
      throw KeyError("layout", error.what());
    }
    return layout.settings;
  });
  const auto rows_of = [this](const std::string& type) {
    return static_cast<std::size_t>(std::ranges::count(layout.turbines, type, &Placement::type));
  };
  schema.add_slots(
      "turbine", turbines, Slot::Form::one,
      {.default_value = "none", .words = {"none"}, .help = "A disc or a rotor, for each row without a type."}, rows_of);
  schema.add_slots("types", turbines, Slot::Form::named,
                   {.default_value = "{}", .help = "Likewise, by the names in the layout's column type."}, rows_of);
  // Before any key that is given in diameters.
  schema.settings_from_file("types", [this] {
    if (given()) static_cast<void>(bodies());
    return std::vector<FileSetting>();
  });
  schema.add_group("yaw_control", yaw_control, "How each turbine follows the undisturbed wind at its hub.");
  schema.add_slot("control", control, {.default_value = "none", .help = "Set-points for the turbines."});
  schema.add("map_spacing", map_spacing,
             {.default_value = "auto",
              .unit = Unit::length,
              .range = positive,
              .words = {"auto", "none"},
              .help = "Between the points of the mean flow at hub height. auto is D/4 with a wake on a mesh, and "
                      "otherwise none.",
              .chosen = &map_word});
  schema.without_effect(
      {"turbine", "types", "yaw_control", "control", "map_spacing"}, [this] { return !given(); },
      "without farm.layout");
}

std::vector<Named<Body>> FarmSettings::bodies() const {
  std::vector<Named<Body>> left = turbines;
  std::vector<std::string> types;
  for (const Named<Body>& each : turbines) {
    if (!each.name.empty() && std::ranges::count(types, each.name) == 0) types.push_back(each.name);
  }
  std::vector<Named<Body>> all;
  for (const Placement& row : layout.turbines) {
    const auto found = std::ranges::find(left, row.type, &Named<Body>::name);
    if (found == left.end() && row.type.empty())
      throw KeyError("turbine", fmt::format("missing; {} has no type, so give a disc or a rotor here", row.where));
    if (found == left.end()) {
      throw KeyError("types", fmt::format("{} has the type \"{}\", which is not here; {}", row.where, row.type,
                                          types.empty() ? "describe it under this key" : suggestion(row.type, types)));
    }
    if (dynamic_cast<FarmTurbine*>(found->module.get()) == nullptr)
      throw KeyError(key_within(row.type),
                     "this body cannot stand in a farm; use disc or rotor, or put it under bodies");
    all.push_back({row.name, found->module});
    left.erase(found);
  }
  if (!left.empty()) {
    throw KeyError(key_within(left.front().name),
                   "has no effect, since no row of the layout is of this type; remove it");
  }
  return all;
}

}  // namespace wakeloom
