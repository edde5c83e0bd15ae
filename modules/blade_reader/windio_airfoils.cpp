#include <map>
#include <set>
#include "framework/blades/outline.hpp"
#include "modules/blade_reader/windio.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// An entry of the blade's list of airfoils.
struct ListedAirfoil {
  Entry name;
  std::shared_ptr<const Polar> polar;
  std::optional<double> position;   // along the blade, from 0 to 1
  std::optional<double> thickness;  // over the chord
};

class AirfoilDatabase {
 public:
  AirfoilDatabase(const Entry& root, bool first_version, bool outlines, double aspect_ratio)
      : airfoils_(root["airfoils"].list()),
        first_version_(first_version),
        outlines_(outlines),
        aspect_ratio_(aspect_ratio) {}

  // `station` may weigh several configurations of its airfoil, such as clean and rough.
  [[nodiscard]] ListedAirfoil listed(const Entry& name, const std::optional<Entry>& position,
                                     const std::optional<Entry>& station) const {
    const auto airfoil =
        std::ranges::find(airfoils_, name.text(), [](const Entry& each) { return each["name"].text(); });
    if (airfoil == airfoils_.end()) name.fail(fmt::format("no airfoil \"{}\" is among the airfoils", name.text()));
    const Polar mixed = mixed_polar(*airfoil, station);
    ListedAirfoil found{
        name, outlines_ ? mixed.with_outline(outline(*airfoil)) : std::make_shared<Polar>(mixed), {}, {}};
    if (position) found.position = position->number();
    if (const auto thickness = airfoil->find(first_version_ ? "relative_thickness" : "rthick"))
      found.thickness = thickness->number();
    return found;
  }

 private:
  static Outline outline(const Entry& airfoil) {
    const Entry shape = airfoil["coordinates"];
    const auto xs = shape["x"].list();
    const auto ys = shape["y"].list();
    if (xs.size() != ys.size()) shape.fail("needs a y for each x");
    std::vector<PlanePoint> points(xs.size());
    for (std::size_t index = 0; index < xs.size(); ++index) points[index] = {xs[index].number(), ys[index].number()};
    try {
      return Outline(std::move(points));
    } catch (const InputError& error) {
      shape.fail(error.what());
    }
  }

  [[nodiscard]] Polar mixed_polar(const Entry& airfoil, const std::optional<Entry>& station) const {
    const auto named = station ? station->find("configuration") : std::nullopt;
    if (!station || !named) return polar(airfoil, std::nullopt);
    const auto names = named->list();
    Polar mixed = polar(airfoil, names.front().text());
    if (names.size() == 1) return mixed;
    const auto weights = (*station)["weight"].list();
    if (weights.size() != names.size()) (*station)["weight"].fail("needs a number for each configuration");
    double total = weights.front().number();
    for (std::size_t index = 1; index < names.size(); ++index) {
      total += weights[index].number();
      if (total > 0) mixed = mixed.blended(polar(airfoil, names[index].text()), weights[index].number() / total);
    }
    return mixed;
  }

  // Without a configuration, the airfoil's first.
  [[nodiscard]] Polar polar(const Entry& airfoil, std::optional<std::string> configuration) const {
    std::map<double, PolarTable> tables;
    for (const Entry& entry : airfoil["polars"].list()) {
      const auto label = entry.find("configuration");
      const std::string own = label ? label->text() : "";
      if (!configuration) configuration = own;
      if (own != *configuration) continue;
      for (const Entry& set : first_version_ ? std::vector{entry} : entry["re_sets"].list()) {
        const double reynolds_number = set["re"].number();
        if (reynolds_number <= 0) set["re"].fail("must be above zero");
        if (!tables.emplace(reynolds_number, table(set, airfoil.number_or("aerodynamic_center", 0.25))).second)
          set["re"].fail("an earlier polar has the same");
      }
    }
    if (tables.empty())
      airfoil.fail(fmt::format("\"{}\" has no polar {}", airfoil["name"].text(), configuration.value_or("")));
    std::vector<PolarTable> all;
    all.reserve(tables.size());
    for (auto& entry : tables) all.push_back(std::move(entry.second));
    return {std::move(all), aspect_ratio_};
  }

  // The file's moments are about `centre`, in chords from the nose.
  [[nodiscard]] PolarTable table(const Entry& set, double centre) const {
    const double angle_unit = first_version_ ? 1 : degree;
    const Curve lift = set.any({"cl", "c_l"}).curve(angle_unit);
    const Curve drag = set.any({"cd", "c_d"}).curve(angle_unit);
    const auto moments = set.find(first_version_ ? "c_m" : "cm");
    const Curve moment = moments ? moments->curve(angle_unit) : Curve{{0}, {0}};
    std::set<double> angles(lift.grid.begin(), lift.grid.end());
    angles.insert(drag.grid.begin(), drag.grid.end());
    if (moments)
      angles.insert(std::ranges::lower_bound(moment.grid, *angles.begin()),
                    std::ranges::upper_bound(moment.grid, *angles.rbegin()));
    if (std::max(-*angles.begin(), *angles.rbegin()) > 180.5 * degree) {
      set.fail(first_version_ ? "windIO 1 has its angles in radians, from -pi to pi"
                              : "angles must lie between -180 and 180 degrees");
    }
    PolarTable table{set["re"].number(), {}, first_version_ ? UnsteadyConstants{} : unsteady_constants(set)};
    for (const double angle : angles) {
      const double normal = lift.at(angle) * std::cos(angle) + drag.at(angle) * std::sin(angle);
      table.points.push_back({angle, lift.at(angle), drag.at(angle), moment.at(angle) - (centre - 0.25) * normal});
    }
    return table;
  }

  static UnsteadyConstants unsteady_constants(const Entry& set) {
    const auto given = [&](const char* key, double unit = 1) {
      const auto found = set.find(key);
      return found ? std::optional(unit * found->number()) : std::nullopt;
    };
    return {.zero_lift_angle = given("aoa0", degree),
            .positive_stall_angle = given("aoa1", degree),
            .negative_stall_angle = given("aoa2", degree),
            .normal_force_slope = given("c_nalpha"),
            .positive_critical_force = given("cn1"),
            .negative_critical_force = given("cn2"),
            .zero_lift_drag = given("cd0"),
            .zero_lift_moment = given("cm0"),
            .suction_recovery = given("eta_e"),
            .pressure_time = given("T_p"),
            .separation_time = given("T_f0"),
            .vortex_decay_time = given("T_V0"),
            .vortex_travel_time = given("T_VL"),
            .vortex_arm = given("x_cp_bar"),
            .strouhal_number = given("St_sh"),
            .cutout_angle = given("UACutout", degree),
            .first_indicial_share = given("A1"),
            .second_indicial_share = given("A2"),
            .first_indicial_rate = given("b1"),
            .second_indicial_rate = given("b2")};
  }

  std::vector<Entry> airfoils_;
  bool first_version_;
  bool outlines_;
  double aspect_ratio_;
};

std::shared_ptr<const Polar> blend_of(const std::shared_ptr<const Polar>& inner,
                                      const std::shared_ptr<const Polar>& outer, double share) {
  if (share < 1e-6 || share > 1 - 1e-6) return share < 0.5 ? inner : outer;
  const Polar mixed = inner->blended(*outer, share);
  return inner->outline() != nullptr ? mixed.with_outline(inner->outline()->blended(*outer->outline(), share))
                                     : std::make_shared<Polar>(mixed);
}

// The blend of the two neighbours in the list that have this thickness between them. Positions decide only among
// several such pairs, and between neighbours of one thickness.
std::shared_ptr<const Polar> polar_by_thickness(const std::vector<ListedAirfoil>& list, double position,
                                                double thickness) {
  const auto own = [](const ListedAirfoil& airfoil) { return airfoil.thickness.value_or(0); };
  std::pair best{infinity, infinity};
  std::size_t first = 0;
  for (std::size_t index = 0; index + 1 < list.size(); ++index) {
    const ListedAirfoil& inner = list[index];
    const ListedAirfoil& outer = list[index + 1];
    const double off =
        std::max({0.0, std::min(own(inner), own(outer)) - thickness, thickness - std::max(own(inner), own(outer))});
    const std::pair misfit{off < 1e-6 ? 0 : off, std::max({0.0, inner.position.value_or(0) - position,
                                                           position - outer.position.value_or(1)})};
    if (misfit < best) std::tie(best, first) = std::pair(misfit, index);
  }
  const ListedAirfoil& inner = list[first];
  const ListedAirfoil& outer = list[std::min(first + 1, list.size() - 1)];
  if (own(inner) != own(outer))
    return blend_of(inner.polar, outer.polar, (thickness - own(inner)) / (own(outer) - own(inner)));
  const double start = inner.position.value_or(0);
  const double end = outer.position.value_or(1);
  return blend_of(inner.polar, outer.polar, end > start ? (position - start) / (end - start) : 0);
}

// The thickness's own grid, and the places where it passes an airfoil's, so that the blend is linear between them.
std::set<double> blend_positions(const std::vector<ListedAirfoil>& list, const Curve& thickness) {
  std::set<double> positions(thickness.grid.begin(), thickness.grid.end());
  for (const ListedAirfoil& airfoil : list) {
    if (airfoil.position) positions.insert(*airfoil.position);
    for (std::size_t point = 1; point < thickness.grid.size(); ++point) {
      const double share = (airfoil.thickness.value_or(0) - thickness.values[point - 1]) /
                           (thickness.values[point] - thickness.values[point - 1]);
      if (share > 0 && share < 1) positions.insert(std::lerp(thickness.grid[point - 1], thickness.grid[point], share));
    }
  }
  return positions;
}

}  // namespace

void read_windio_airfoils(const Entry& root, const Entry& shape, const Curve& spans, bool outlines, Blade& blade) {
  const auto labelled = shape.find("airfoil_position");
  const AirfoilDatabase database(root, labelled.has_value(), outlines, blade.aspect_ratio());
  std::vector<ListedAirfoil> list;
  if (labelled) {
    const auto grid = (*labelled)["grid"].list();
    const auto labels = (*labelled)["labels"].list();
    if (grid.size() != labels.size()) labelled->fail("needs a label for each point of its grid");
    for (std::size_t index = 0; index < grid.size(); ++index)
      list.push_back(database.listed(labels[index], grid[index], std::nullopt));
  } else {
    for (const Entry& station : shape["airfoils"].list())
      list.push_back(database.listed(station["name"], station.find("spanwise_position"), station));
  }
  const auto given = shape.find("rthick");
  const bool by_thickness =
      given && std::ranges::all_of(list, [](const ListedAirfoil& each) { return each.thickness.has_value(); });
  for (std::size_t index = 0; index < list.size(); ++index) {
    const ListedAirfoil& airfoil = list[index];
    const ListedAirfoil& last = list[index > 0 ? index - 1 : 0];
    if (airfoil.position && airfoil.position < last.position) airfoil.name.fail("the airfoils' positions must rise");
    const bool told_apart =
        by_thickness && (airfoil.thickness != last.thickness || airfoil.name.text() == last.name.text());
    if (!told_apart && !(airfoil.position && last.position))
      airfoil.name.fail("needs a spanwise_position, unless the blade has rthick and each airfoil an rthick of its own");
    if (!by_thickness) blade.airfoils.push_back({spans.at(airfoil.position.value_or(0)), airfoil.polar});
  }
  if (!given || !by_thickness) return;
  const Curve thickness = given->curve();
  for (const double position : blend_positions(list, thickness))
    blade.airfoils.push_back({spans.at(position), polar_by_thickness(list, position, thickness.at(position))});
}

}  // namespace wakeloom::modules::blade_reader
