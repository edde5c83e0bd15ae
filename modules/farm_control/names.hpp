#pragma once

#include "framework/core/text.hpp"
#include "framework/interfaces/farm_control.hpp"

namespace wakeloom::modules::farm_control {

// Throws InputError if the farm has none of this name.
inline std::size_t find_turbine(std::span<const FarmMember> turbines, const std::string& name) {
  std::vector<std::string> names;
  for (const FarmMember& turbine : turbines) names.push_back(turbine.state->name);
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw InputError("the layout has no turbine \"" + name + "\"; " + suggestion(name, names));
  return static_cast<std::size_t>(found - names.begin());
}

}  // namespace wakeloom::modules::farm_control
