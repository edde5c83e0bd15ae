#include "framework/interfaces/tower.hpp"
#include "framework/parameters/module.hpp"
#include "modules/body/axial_rotor.hpp"

namespace wakeloom::modules::body {
namespace {

struct TurbineParams : AxialRotorParams {
  std::filesystem::path turbine;
  std::optional<double> hub_height;
  std::optional<double> overhang;
  std::shared_ptr<Tower> tower;

  void declare(Schema& schema) {
    schema.add(
        "turbine", turbine,
        {.default_value = "none",
         .help = "An OpenFAST .fst or AeroDyn file, a windIO file, or a HAWC2 htc file. Other keys override it."});
    AxialRotorParams::declare(schema, true);
    schema.add("hub_height", hub_height,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "Above the tower's foot. auto is the turbine file's."});
    schema.add(
        "overhang", overhang,
        {.default_value = "auto",
         .unit = Unit::length,
         .help =
             "How far the hub lies upwind of the tower's axis; negative for a downwind rotor. auto is the file's."});
    schema.add_slot("tower", tower, {.default_value = "cylinder", .help = "Disturbs the wind at this rotor's blades."});
  }

  [[nodiscard]] Turbine read() const {
    if (turbine.empty() && blade.file.empty())
      throw KeyError("blade.file", "missing; give a blade's file, or a whole turbine's as turbine");
    Turbine found;
    if (!turbine.empty()) {
      BladeFile keys = blade;
      if (!blade.file.empty()) keys.polars.folder.clear();
      found = keys.read(turbine, "turbine", true);
      if (!found.blades && !blades) {
        throw KeyError("turbine",
                       "this file does not describe the rotor (an AeroDyn file needs its ElastoDyn file in the same "
                       "folder); give the .fst file, or the keys blades and hub_radius");
      }
    }
    if (!blade.file.empty()) found.blade = blade.read();
    // The tower grows with the hub's height.
    for (TowerStation& station : found.tower.stations) {
      if (hub_height && found.hub_height) station.height *= *hub_height / *found.hub_height;
    }
    if (hub_height) found.hub_height = hub_height;
    if (overhang) found.overhang = overhang;
    return found;
  }
};

class Rotor final : public AxialRotor {
 public:
  explicit Rotor(const TurbineParams& params) : Rotor(params, params.read()) {}

  void disturb(const Pose& pose, std::span<Vec3> inflow) const override {
    for (std::size_t point = 0; tower_ && point < inflow.size(); ++point) {
      const Vec3 arm = pose.surface.points[point] - pose.foot;
      inflow[point] +=
          tower_->disturbance(dot(arm, pose.up), across(arm, pose.up), across(inflow[point] - pose.velocity, pose.up));
    }
  }

  [[nodiscard]] std::vector<Figure> summarise(const std::vector<Figure>& totals,
                                              const Ambient& ambient) const override {
    return turbine_figures(totals, ambient, pi * square(traits().volume.radius), traits().volume.radius, 16. / 27);
  }

 private:
  Rotor(const TurbineParams& params, const Turbine& turbine) : AxialRotor(params, turbine, false) {
    if (!params.tower->raise(turbine.tower, turbine.hub_height)) return;
    if (!turbine.overhang || !turbine.hub_height) {
      throw KeyError(turbine.overhang ? "hub_height" : "overhang", "missing; a tower needs it, or set tower to none");
    }
    tower_ = params.tower;
  }

  std::shared_ptr<const Tower> tower_;
};

struct PropellerParams : AxialRotorParams {
  void declare(Schema& schema) { AxialRotorParams::declare(schema, false); }

  [[nodiscard]] Turbine read() const {
    if (blade.file.empty()) throw KeyError("blade.file", "missing; give a table of the blade's stations");
    return {blade.read()};
  }
};

class Propeller final : public AxialRotor {
 public:
  explicit Propeller(const PropellerParams& params) : AxialRotor(params, params.read(), true) {}

  [[nodiscard]] std::vector<Figure> summarise(const std::vector<Figure>& totals,
                                              const Ambient& ambient) const override {
    const double thrust = value_of(totals, "thrust");
    const double power = value_of(totals, "power");
    const double diameter = 2 * traits().volume.radius;
    const double speed = value_of(totals, "speed") / (2 * pi) * diameter;  // n D
    const double reference = ambient.fluid.density * square(speed * diameter);
    const double wind = dot(ambient.wind, traits().volume.axis);
    const double ideal =
        std::pow(std::max(thrust, 0.0), 1.5) / std::sqrt(ambient.fluid.density * pi / 2 * square(diameter));
    return {{"thrust", thrust, "N"},
            {"torque", value_of(totals, "torque"), "N m"},
            {"power", power, "W"},
            {"cp", coefficient(power, reference * speed), "", true},
            {"ct", coefficient(thrust, reference), "", true},
            {"advance_ratio", coefficient(wind, speed)},
            {.name = "efficiency", .value = coefficient(thrust * wind, power), .most = 1},
            {.name = "figure_of_merit",
             .value = norm(ambient.wind) == 0 ? coefficient(ideal, power) : std::nullopt,
             .most = 1}};
  }
};

}  // namespace

Module rotor() { return describe<Body, Rotor, TurbineParams>("rotor", "A horizontal-axis turbine with rigid blades."); }

Module propeller() {
  return describe<Body, Propeller, PropellerParams>(
      "propeller", "A rotor that drives the flow downwind: a propeller or, with a tilt of 90 deg, a lifting rotor.");
}

}  // namespace wakeloom::modules::body
