#include "framework/farm/plant_file.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"
#include "framework/files/yaml.hpp"

namespace wakeloom {
namespace {

[[noreturn]] void fail_at(const Config& node, const std::string& message) {
  throw InputError(fmt::format("{}: {}", node.data().origin.label(), message));
}

const Config& child_of(const Config& map, const std::string& key) {
  const Config* child = find_child(map, key);
  if (child == nullptr) fail_at(map, fmt::format("a windIO plant file needs {} here", key));
  return *child;
}

double number_of(const Config& node) {
  const auto value = parse_number(node.data().text);
  if (!value) fail_at(node, fmt::format("expected a number, and found \"{}\"", node.data().text));
  return *value;
}

// The entries of a list, of which there are `count` unless that is 0.
std::vector<const Config*> entries_of(const Config& list, std::size_t count = 0) {
  if (list.data().shape != ConfigValue::Shape::list || list.empty()) fail_at(list, "expected a list");
  if (count > 0 && list.size() != count)
    fail_at(list, fmt::format("expected {} values, and found {}", count, list.size()));
  std::vector<const Config*> entries;
  for (const auto& entry : list) entries.push_back(&entry.second);
  return entries;
}

// The wind farm, or the turbine if the file has no more.
Config plant_of(const TextFile& file) {
  const Config whole = parse_config(file, {"a windIO file", 5'000'000, 8});
  const Config* farm = find_child(whole, "wind_farm");
  return farm != nullptr ? *farm : whole;
}

// NAME_curve holds NAME_values and NAME_wind_speeds.
Curve curve_of(const Config& performance, const std::string& name, double most) {
  const Config& lists = child_of(performance, name + "_curve");
  const auto speeds = entries_of(child_of(lists, name + "_wind_speeds"));
  const auto values = entries_of(child_of(lists, name + "_values"), speeds.size());
  Curve curve;
  for (std::size_t row = 0; row < speeds.size(); ++row) {
    if (row > 0 && number_of(*speeds[row]) <= curve.grid.back()) fail_at(*speeds[row], "the wind speeds must rise");
    curve.add(number_of(*speeds[row]), number_of(*values[row]));
    if (curve.values.back() < 0 || curve.values.back() > most)
      fail_at(*values[row], fmt::format("{} cannot be {}", name, curve.values.back()));
  }
  if (speeds.size() < 2) fail_at(lists, "a curve needs at least two wind speeds");
  return curve;
}

// At enough speeds for a cubic to be followed within 0.01 % of its last value.
template <class Power>
void add_powers(double from, double to, const Power& power, Curve& curve) {
  const int parts = static_cast<int>(std::clamp(std::ceil(100 * (to - from) / to), 1.0, 100.0));
  for (int part = curve.grid.empty() ? 0 : 1; part <= parts; ++part) {
    const double speed = std::lerp(from, to, 1.0 * part / parts);
    curve.add(speed, power(speed));
  }
}

Curve power_of(const Config& turbine) {
  const Config& performance = child_of(turbine, "performance");
  if (find_child(performance, "power_curve") != nullptr) return curve_of(performance, "power", infinity);
  Curve power;
  if (find_child(performance, "Cp_curve") != nullptr) {
    constexpr double standard_density = 1.225;  // kg/m^3
    const Config* efficiency = find_child(performance, "generator_efficiency");
    const double factor = standard_density / 2 * pi * square(number_of(child_of(turbine, "rotor_diameter")) / 2) *
                          (efficiency != nullptr ? number_of(*efficiency) : 1);
    const Curve cp = curve_of(performance, "Cp", 1);
    for (std::size_t row = 1; row < cp.grid.size(); ++row)
      add_powers(cp.grid[row - 1], cp.grid[row], [&](double wind) { return factor * cp.at(wind) * cube(wind); }, power);
    return power;
  }
  // The cubic of IEA Wind Task 37's case studies.
  const auto value = [&](const char* key) { return number_of(child_of(performance, key)); };
  const double cut_in = value("cutin_wind_speed");
  const double rated = value("rated_wind_speed");
  if (cut_in < 0 || cut_in >= rated || rated >= value("cutout_wind_speed"))
    fail_at(performance, "the cut-in, rated and cut-out wind speeds must rise in this order");
  add_powers(
      cut_in, rated, [&](double wind) { return value("rated_power") * cube((wind - cut_in) / (rated - cut_in)); },
      power);
  power.add(value("cutout_wind_speed"), value("rated_power"));
  return power;
}

std::string disc_of(const TextFile& file, const Config& turbine, const std::string& entry) {
  return fmt::format("{{type: disc, curve: {:?}, entry: {:?}, diameter: {}, hub_height: {}}}",
                     std::filesystem::absolute(file.path()).string(), entry,
                     number_of(child_of(turbine, "rotor_diameter")), number_of(child_of(turbine, "hub_height")));
}

const Config& only_layout(const Config& plant) {
  const Config& layouts = child_of(plant, "layouts");
  if (find_child(layouts, "coordinates") != nullptr) return layouts;
  if (layouts.size() != 1) fail_at(layouts, fmt::format("there are {} layouts; keep one", layouts.size()));
  return layouts.front().second;
}

}  // namespace

bool is_plant_file(const TextFile& file) {
  const std::string extension = lower_case(file.path().extension().string());
  return extension == ".yaml" || extension == ".yml";
}

FarmLayout read_plant_layout(const TextFile& file) {
  const Config plant = plant_of(file);
  const Config& chosen = only_layout(plant);
  const Config& coordinates = child_of(chosen, "coordinates");
  const auto xs = entries_of(child_of(coordinates, "x"));
  const auto optional_list = [&](const Config& map, const char* key) {
    const Config* list = find_child(map, key);
    return list != nullptr ? entries_of(*list, xs.size()) : std::vector<const Config*>();
  };
  const auto ys = entries_of(child_of(coordinates, "y"), xs.size());
  const auto zs = optional_list(coordinates, "z");
  const auto names = optional_list(chosen, "turbine_identifiers");
  const auto types = optional_list(chosen, "turbine_types");
  FarmLayout layout;
  for (std::size_t index = 0; index < xs.size(); ++index) {
    if (!zs.empty() && number_of(*zs[index]) != number_of(*zs[0]))
      fail_at(*zs[index], "the turbines stand at different heights, and the ground here is level; remove z");
    layout.turbines.push_back({names.empty() ? fmt::format("T{}", index + 1) : names[index]->data().text,
                               number_of(*xs[index]), number_of(*ys[index]),
                               types.empty() ? "" : types[index]->data().text, 0,
                               fmt::format("{}, turbine {}", xs[index]->data().origin.label(), index + 1)});
  }
  const std::string source = file.path().filename().string();
  if (const Config* turbine = find_child(plant, "turbines"); turbine != nullptr && types.empty())
    layout.settings.push_back({"turbine", disc_of(file, *turbine, ""), source + ", turbines"});
  if (const Config* all = find_child(plant, "turbine_types"); all != nullptr && !types.empty()) {
    std::vector<std::string> used;
    for (const auto& [name, turbine] : *all) {
      if (std::ranges::count(layout.turbines, name, &Placement::type) > 0)
        used.push_back(fmt::format("{:?}: {}", name, disc_of(file, turbine, name)));
    }
    layout.settings.push_back({"types", fmt::format("{{{}}}", fmt::join(used, ", ")), source + ", turbine_types"});
  }
  return layout;
}

TurbineCurve read_plant_curve(const TextFile& file, const std::string& entry) {
  const Config plant = plant_of(file);
  const Config& turbine = !entry.empty() ? child_of(child_of(plant, "turbine_types"), entry)
                          : find_child(plant, "performance") != nullptr ? plant
                                                                        : child_of(plant, "turbines");
  return {power_of(turbine), curve_of(child_of(turbine, "performance"), "Ct", most_ct)};
}

}  // namespace wakeloom
