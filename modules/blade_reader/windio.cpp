#include "modules/blade_reader/windio.hpp"
#include <fmt/format.h>
#include <map>
#include <set>
#include "framework/blades/outline.hpp"
#include "framework/core/curve.hpp"
#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"
#include "framework/files/yaml.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// Version 1 has its angles in radians, and version 2 in degrees.
class Description {
 public:
  explicit Description(const Entry& root)
      : root_(root),
        parts_(root["components"]),
        shape_(parts_["blade"].any({"outer_shape", "outer_shape_bem"})),
        first_version_(parts_["blade"].find("outer_shape_bem").has_value()),
        angle_unit_(first_version_ ? 1 : degree) {}

  [[nodiscard]] Blade blade(bool outlines) const {
    const Entry axis = (first_version_ ? shape_ : parts_["blade"])["reference_axis"];
    const std::array line{axis["x"].curve(), axis["y"].curve(), axis["z"].curve()};
    const Curve chords = shape_["chord"].curve();
    const Curve twists = shape_["twist"].curve();
    const Curve leading_edge = shape_[first_version_ ? "pitch_axis" : "section_offset_y"].curve();
    std::set<double> positions{0, 1};
    for (const Curve* curve : {&chords, &twists}) positions.insert(curve->grid.begin(), curve->grid.end());
    for (const Curve& curve : line) positions.insert(curve.grid.begin(), curve.grid.end());
    Blade blade;
    blade.measured_from_root = true;
    double last = -1;
    for (const double position : positions) {
      if (position - last < 1e-4) continue;  // one point, rounded differently in two grids
      last = position;
      const double chord = chords.at(position);
      const double twist = angle_unit_ * twists.at(position);
      const double ahead = leading_edge.at(position) * (first_version_ ? chord : 1) - chord / 4;
      if (chord < 0) shape_["chord"].fail("must not be negative");
      if (!blade.stations.empty() && line[2].at(position) <= blade.stations.back().span) axis["z"].fail("must rise");
      blade.stations.push_back({line[2].at(position), chord, twist, line[0].at(position) - ahead * std::sin(twist),
                                line[1].at(position) - ahead * std::cos(twist)});
    }
    add_airfoils(line[2], outlines, blade);
    return blade;
  }

  void add_mechanics(Turbine& turbine) const {
    const Curve spans = (first_version_ ? shape_ : parts_["blade"])["reference_axis"]["z"].curve();
    const Curve chords = shape_["chord"].curve();
    const Curve twists = shape_["twist"].curve();
    const Curve leading_edge = shape_[first_version_ ? "pitch_axis" : "section_offset_y"].curve();
    const auto reference = [&](double position) {
      const double chord = chords.at(position);
      const double twist = angle_unit_ * twists.at(position);
      const double behind = leading_edge.at(position) * (first_version_ ? chord : 1) - chord / 4;
      return Station{spans.at(position) - spans.at(0), chord, twist, behind * std::sin(twist),
                     behind * std::cos(twist)};
    };
    read_windio_mechanics(parts_, reference, turbine);
  }

  void add_rest(Turbine& turbine) const {
    const Entry assembly = root_["assembly"];
    const auto orientation = assembly.find("rotor_orientation");
    const double upwind = orientation && lower_case(orientation->text()) == "downwind" ? -1 : 1;
    if (const auto blades = assembly.find("number_of_blades"))
      turbine.blades = static_cast<int>(std::clamp(blades->number(), 0.0, 1e3));
    if (const auto height = assembly.find("hub_height"); height && height->number() > 0)
      turbine.hub_height = height->number();
    if (const auto hub = parts_.find("hub")) {
      const Entry shape = hub->find("outer_shape_bem").value_or(*hub);
      turbine.hub_radius = shape["diameter"].number() / 2;
      turbine.cone = upwind * angle_unit_ * shape["cone_angle"].number();
    }
    if (const auto nacelle = parts_.find(first_version_ ? "nacelle" : "drivetrain")) {
      const Entry shape = nacelle->any({"outer_shape", "outer_shape_bem", "drivetrain"});
      turbine.tilt = upwind * angle_unit_ * shape.any({"uptilt", "uptilt_angle"}).number();
      turbine.overhang = upwind * shape["overhang"].number();
    }
    if (const auto tower = parts_.find("tower")) turbine.tower.stations = tower_stations(*tower);
  }

 private:
  [[nodiscard]] std::vector<TowerStation> tower_stations(const Entry& tower) const {
    const Entry shape = tower.any({"outer_shape", "outer_shape_bem"});
    const Entry axis = (first_version_ ? shape : tower)["reference_axis"]["z"];
    const Curve heights = axis.curve();
    const Curve diameters = shape["outer_diameter"].curve();
    const Curve drags = shape.any({"cd", "drag_coefficient"}).curve();
    std::vector<TowerStation> stations;
    for (const double position : diameters.grid) {
      if (!stations.empty() && heights.at(position) <= stations.back().height) continue;
      stations.push_back({heights.at(position), diameters.at(position), drags.at(position)});
    }
    return stations;
  }

  void add_airfoils(const Curve& spans, bool outlines, Blade& blade) const {
    const auto add = [&](const Entry& position, const Entry& name, const Polar& polar) {
      const double span = spans.at(position.number());
      if (!blade.airfoils.empty() && span < blade.airfoils.back().span) position.fail("must rise");
      blade.airfoils.push_back({span, outlines ? polar.with_outline(outline(name)) : std::make_shared<Polar>(polar)});
    };
    const double aspect_ratio = blade.aspect_ratio();
    if (first_version_) {
      const auto grid = shape_["airfoil_position"]["grid"].list();
      const auto labels = shape_["airfoil_position"]["labels"].list();
      if (grid.size() != labels.size()) shape_["airfoil_position"].fail("needs a label for each point of its grid");
      for (std::size_t index = 0; index < grid.size(); ++index)
        add(grid[index], labels[index], polar(labels[index], std::nullopt, aspect_ratio));
      return;
    }
    for (const Entry& station : shape_["airfoils"].list())
      add(station["spanwise_position"], station["name"], mixed_polar(station, aspect_ratio));
  }

  [[nodiscard]] Outline outline(const Entry& name) const {
    const std::vector<Entry> airfoils = root_["airfoils"].list();
    const auto airfoil =
        std::ranges::find(airfoils, name.text(), [](const Entry& each) { return each["name"].text(); });
    if (airfoil == airfoils.end()) name.fail("no airfoil has this name");
    const Entry shape = (*airfoil)["coordinates"];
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

  // A station may weigh several configurations of its airfoil, such as clean and rough.
  [[nodiscard]] Polar mixed_polar(const Entry& station, double aspect_ratio) const {
    const auto named = station.find("configuration");
    if (!named) return polar(station["name"], std::nullopt, aspect_ratio);
    const auto names = named->list();
    Polar mixed = polar(station["name"], names.front().text(), aspect_ratio);
    if (names.size() == 1) return mixed;
    const auto weights = station["weight"].list();
    if (weights.size() != names.size()) station["weight"].fail("needs a number for each configuration");
    double total = weights.front().number();
    for (std::size_t index = 1; index < names.size(); ++index) {
      total += weights[index].number();
      if (total > 0)
        mixed =
            mixed.blended(polar(station["name"], names[index].text(), aspect_ratio), weights[index].number() / total);
    }
    return mixed;
  }

  // Without a configuration, the airfoil's first.
  [[nodiscard]] Polar polar(const Entry& name, std::optional<std::string> configuration, double aspect_ratio) const {
    std::map<double, PolarTable> tables;
    for (const Entry& airfoil : root_["airfoils"].list()) {
      if (airfoil["name"].text() != name.text()) continue;
      for (const Entry& entry : airfoil["polars"].list()) {
        const auto label = entry.find("configuration");
        const std::string own = label ? label->text() : "";
        if (!configuration) configuration = own;
        if (own != *configuration) continue;
        for (const Entry& set : first_version_ ? std::vector{entry} : entry["re_sets"].list()) {
          const double reynolds_number = set["re"].number();
          if (reynolds_number <= 0) set["re"].fail("must be above zero");
          if (!tables.emplace(reynolds_number, table(set, reynolds_number)).second)
            set["re"].fail("an earlier polar has the same");
        }
      }
    }
    if (tables.empty())
      name.fail(fmt::format("no airfoil \"{}\" has a polar {}", name.text(), configuration.value_or("")));
    std::vector<PolarTable> all;
    all.reserve(tables.size());
    for (auto& entry : tables) all.push_back(std::move(entry.second));
    return {std::move(all), aspect_ratio};
  }

  [[nodiscard]] PolarTable table(const Entry& set, double reynolds_number) const {
    const Curve lift = set.any({"cl", "c_l"}).curve(angle_unit_);
    const Curve drag = set.any({"cd", "c_d"}).curve(angle_unit_);
    const auto moments = set.find(first_version_ ? "c_m" : "cm");
    const Curve moment = moments ? moments->curve(angle_unit_) : Curve{{0}, {0}};
    std::set<double> angles(lift.grid.begin(), lift.grid.end());
    angles.insert(drag.grid.begin(), drag.grid.end());
    if (std::max(-*angles.begin(), *angles.rbegin()) > 180.5 * degree) {
      set.fail(first_version_ ? "windIO 1 has its angles in radians, from -pi to pi"
                              : "angles must lie between -180 and 180 degrees");
    }
    PolarTable table{reynolds_number, {}};
    for (const double angle : angles) table.points.push_back({angle, lift.at(angle), drag.at(angle), moment.at(angle)});
    return table;
  }

  Entry root_;
  Entry parts_;
  Entry shape_;
  bool first_version_;
  double angle_unit_;  // rad
};

class WindIo final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return std::ranges::any_of(file.lines(),
                               [](const std::string& line) { return trimmed(line).starts_with("components:"); });
  }
  [[nodiscard]] std::string expects() const override { return "a windIO turbine"; }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    polars.refuse_folder("a windIO file");
    const Config tree = parse_config(file, {"a windIO file", 280'000, 8});
    const Description description({tree, ""});
    Turbine turbine{description.blade(polars.outlines)};
    if (polars.whole_turbine) description.add_rest(turbine);
    if (polars.whole_turbine && polars.mechanics) description.add_mechanics(turbine);
    return turbine;
  }
};

}  // namespace

Module windio() { return describe<BladeReader, WindIo>("windio", "windIO turbines of versions 1 and 2."); }

}  // namespace wakeloom::modules::blade_reader
