#include "modules/blade_reader/windio.hpp"
#include <fmt/format.h>
#include <set>
#include "framework/core/numbers.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// Version 1 has its angles in radians, and version 2 in degrees. Defaults are those of turbine_schema.yaml.
class Description {
 public:
  Description(const Entry& root, std::string file_name)
      : root_(root),
        file_name_(std::move(file_name)),
        parts_(root["components"]),
        shape_(parts_["blade"].any({"outer_shape", "outer_shape_bem"})),
        first_version_(parts_["blade"].find("outer_shape_bem").has_value()),
        angle_unit_(first_version_ ? 1 : degree),
        axis_((first_version_ ? shape_ : parts_["blade"])["reference_axis"]),
        line_{axis_["x"].curve(), axis_["y"].curve(), axis_["z"].curve()},
        chords_(shape_["chord"].curve()),
        twists_(shape_["twist"].curve()),
        leading_edge_(shape_[first_version_ ? "pitch_axis" : "section_offset_y"].curve()) {
    if (const auto offsets = shape_.find("section_offset_x")) chord_line_ = offsets->curve();
  }

  [[nodiscard]] Blade blade(const PolarSource& wanted) const {
    std::set<double> positions{0, 1};
    for (const Curve* curve : {&chords_, &twists_, &leading_edge_, &chord_line_})
      positions.insert(curve->grid.begin(), curve->grid.end());
    for (const Curve& curve : line_) positions.insert(curve.grid.begin(), curve.grid.end());
    Blade blade;
    blade.measured_from_root = true;
    double last = -1;
    for (const double position : positions) {
      if (position - last < 1e-4) continue;  // one point, rounded differently in two grids
      last = position;
      const Station axis = reference(position);
      if (axis.chord < 0) shape_["chord"].fail("must not be negative");
      if (!blade.stations.empty() && line_[2].at(position) <= blade.stations.back().span) axis_["z"].fail("must rise");
      blade.stations.push_back({line_[2].at(position), axis.chord, axis.twist, line_[0].at(position) - axis.prebend,
                                line_[1].at(position) - axis.sweep});
    }
    if (blade.stations.size() < 2) axis_.fail("its grid must run from 0 to 1");
    if (wanted.blade) read_windio_airfoils(root_, shape_, line_[2], wanted.outlines, blade);
    return blade;
  }

  // Version 1 may give the matrices an axis and a twist of their own.
  void add_mechanics(Turbine& turbine) const {
    std::array<Curve, 2> line{line_[0], line_[1]};
    Curve twists = twists_;
    if (const auto matrices = parts_.find_under({"blade", "elastic_properties_mb", "six_x_six"})) {
      if (const auto own = matrices->find("reference_axis")) line = {(*own)["x"].curve(), (*own)["y"].curve()};
      if (const auto own = matrices->find("twist")) twists = own->curve();
    }
    const auto axis_at = [&](double position) {
      Station axis = reference(position);
      axis.twist = angle_unit_ * twists.at(position);
      axis.prebend += line[0].at(position) - line_[0].at(position);
      axis.sweep += line[1].at(position) - line_[1].at(position);
      return axis;
    };
    read_windio_mechanics(parts_, axis_at, turbine);
    std::set<double> positions(twists.grid.begin(), twists.grid.end());
    for (const Curve& curve : {line[0], line[1], line_[2]}) positions.insert(curve.grid.begin(), curve.grid.end());
    std::vector<Station>& axis = turbine.mechanics.blade.axis;
    for (const double at : positions) {
      const double span = line_[2].at(at) - line_[2].at(0);
      if (axis.empty() || span > axis.back().span + 1e-6)
        axis.push_back({span, 0, angle_unit_ * twists.at(at), line[0].at(at), line[1].at(at)});
    }
  }

  void add_rest(Turbine& turbine) const {
    const Entry assembly = root_.find("assembly").value_or(root_);
    const auto orientation = assembly.find("rotor_orientation");
    const std::string side = orientation ? lower_case(orientation->text()) : "upwind";
    if (orientation && side != "upwind" && side != "downwind") orientation->fail("must be Upwind or Downwind");
    const double upwind = side == "upwind" ? 1 : -1;
    turbine.blades = static_cast<int>(std::clamp(assembly.number_or("number_of_blades", 3), 0.0, 1e3));
    if (const auto hub = parts_.find("hub")) {
      const Entry shape = hub->find("outer_shape_bem").value_or(*hub);
      turbine.hub_radius = shape["diameter"].number() / 2;
      turbine.cone = upwind * angle_unit_ * shape["cone_angle"].number();
    }
    if (const auto tower = parts_.find("tower")) turbine.tower.stations = tower_stations(*tower);
    if (const auto nacelle = parts_.find(first_version_ ? "nacelle" : "drivetrain")) {
      Entry shape = *nacelle;
      for (const char* key : {"drivetrain", "outer_shape_bem", "outer_shape"})
        shape = nacelle->find(key).value_or(shape);
      turbine.tilt =
          upwind * angle_unit_ * shape.number_or("uptilt", shape.number_or("uptilt_angle", 5 * degree / angle_unit_));
      turbine.overhang = upwind * shape.number_or("overhang", 5);
      if (!turbine.tower.stations.empty())
        turbine.hub_height = turbine.tower.stations.back().height + shape.number_or("distance_tt_hub", 2);
    }
    if (const double height = assembly.number_or("hub_height", 0); height > 0) turbine.hub_height = height;
    check_diameter(assembly.number_or("rotor_diameter", 0), turbine);
    add_account(assembly, turbine);
  }

 private:
  // The reference axis from the quarter chord.
  [[nodiscard]] Station reference(double position) const {
    const double chord = chords_.at(position);
    const double twist = angle_unit_ * twists_.at(position);
    const Vec3 offset =
        rotated({-chord_line_.at(position), leading_edge_.at(position) * (first_version_ ? chord : 1) - chord / 4, 0},
                {0, 0, -1}, twist);
    return {line_[2].at(position) - line_[2].at(0), chord, twist, offset.x, offset.y};
  }

  // The diameter follows from the hub and the blade. Files differ in whether it counts the cone, but by under 2 %.
  static void check_diameter(double given, Turbine& turbine) {
    const double diameter = 2 * (turbine.hub_radius.value_or(0) + turbine.blade.stations.back().span);
    if (given <= 0 || !turbine.hub_radius || std::abs(given / diameter - 1) < 0.02) return;
    turbine.account.require(
        "hub_radius", fmt::format("the hub and the blade make a rotor of {:.5g} m, and not {:.5g} m", diameter, given),
        "assembly.rotor_diameter");
  }

  void add_account(const Entry& assembly, Turbine& turbine) const {
    FileAccount& account = turbine.account;
    account.taken.push_back(fmt::format("the blade, its airfoils and the rotor's place ({})", file_name_));
    if (!turbine.tower.stations.empty()) account.taken.push_back(fmt::format("the tower's shape ({})", file_name_));
    for (const char* part : {"monopile", "jacket", "floating_platform", "mooring"}) {
      if (parts_.find(part)) account.left_out.push_back(fmt::format("the support structure (components.{})", part));
    }
    if (root_.find("control")) account.left_out.emplace_back("the controller's gains and tables (control)");
    read_windio_control(root_, file_name_, first_version_, turbine);
    const auto marine = assembly.find("marine_hydro");
    const bool water = marine && lower_case(marine->text()) == "true";
    const auto environment = root_.find("environment");
    if (!environment && !water) return;
    const std::string medium = water ? "water" : "air";
    const Entry site = environment.value_or(root_);
    const double density = site.number_or(medium + "_density", water ? 1025 : 1.225);
    const double viscosity = site.number_or(medium + "_dyn_viscosity", water ? 1.3351e-3 : 1.81e-5);
    if (density <= 0 || viscosity <= 0) site.fail("the density and the viscosity must be above zero");
    account.set("fluid.density", fmt::format("{}", density), fmt::format("{}, {}_density", file_name_, medium));
    account.set("fluid.kinematic_viscosity", fmt::format("{:.6g}", viscosity / density),
                fmt::format("{}, {}_dyn_viscosity", file_name_, medium));
  }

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

  Entry root_;
  std::string file_name_;
  Entry parts_;
  Entry shape_;
  bool first_version_;
  double angle_unit_;  // rad
  Entry axis_;
  std::array<Curve, 3> line_;
  Curve chords_;
  Curve twists_;
  Curve leading_edge_;          // ahead of the reference axis: in chords in version 1, and in m in version 2
  Curve chord_line_{{0}, {0}};  // m from the reference axis, towards the suction side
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
    if (polars.rotor_number > 1) throw KeyError("rotor_number", "a windIO file has only 1");
    const Config tree = parse_config(file, {"a windIO file", 280'000, 8});
    const Description description({tree, ""}, file.path().filename().string());
    Turbine turbine{description.blade(polars)};
    if (polars.whole_turbine) description.add_rest(turbine);
    if (polars.whole_turbine && polars.mechanics) description.add_mechanics(turbine);
    return turbine;
  }
};

}  // namespace

Module windio() { return describe<BladeReader, WindIo>("windio", "windIO turbines of versions 1 and 2."); }

}  // namespace wakeloom::modules::blade_reader
