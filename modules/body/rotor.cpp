#include "framework/parameters/module.hpp"
#include "modules/body/blade_file.hpp"

namespace wakeloom::modules::body {
namespace {

struct Params : BladedParams {
  BladeFile blade;
  int blades{};
  std::optional<double> hub_radius;
  double speed{};
  double pitch{};
  double azimuth{};
  double yaw{};
  double tilt{};
  double cone{};
  std::string rotation;

  void declare(Schema& schema) {
    const auto angle = [&](const char* name, double& value, double limit, const char* help) {
      schema.add(
          name, value,
          {.default_value = "0 deg", .unit = Unit::angle, .range = {-limit * degree, limit * degree}, .help = help});
    };
    schema.add_group("blade", blade, "The shape and airfoils of each blade.");
    schema.add("blades", blades, {.default_value = "3", .range = {1, 24}, .help = "The number of blades."});
    schema.add("hub_radius", hub_radius,
               {.default_value = "none",
                .unit = Unit::length,
                .range = not_negative,
                .help = "Added to spans that a file measures from the root (AeroDyn), never to a table's r."});
    schema.add("speed", speed, {.unit = Unit::angular_speed, .range = not_negative, .help = "The rate of turning."});
    angle("pitch", pitch, 180, "Of all blades, positive to feather.");
    angle("azimuth", azimuth, 360, "Of blade 1 at the start; at 0 it points up.");
    angle("yaw", yaw, 180, "Of the shaft, positive about +z.");
    angle("tilt", tilt, 90, "Raises the upwind end of the shaft.");
    angle("cone", cone, 45, "Moves the tips upwind.");
    schema.add("rotation", rotation,
               {.default_value = "clockwise", .words = {"clockwise", "counterclockwise"}, .help = "Seen from upwind."});
    BladedParams::declare(schema);
  }
};

Blade read_blade(const Params& params) {
  Blade blade = params.blade.read();
  if (blade.measured_from_root) {
    if (!params.hub_radius) {
      throw KeyError("hub_radius", "missing; the blade file measures from the root, so give the root's radius");
    }
    for (Station& station : blade.stations) station.span += *params.hub_radius;
    for (AirfoilStation& airfoil : blade.airfoils) airfoil.span += *params.hub_radius;
  }
  if (blade.stations.front().span < 0) throw KeyError("blade.file", "a rotor's r must not be negative");
  return blade;
}

// A rigid horizontal-axis rotor at a fixed speed.
class Rotor final : public Body {
 public:
  explicit Rotor(const Params& params)
      : params_(params),
        shaft_(oriented({1, 0, 0})),
        up_(oriented({0, 0, 1})),
        turning_axis_(params.rotation == "clockwise" ? shaft_ : -shaft_) {
    const Blade blade = read_blade(params);
    layout_ = lay_out(blade, params.sections);
    traits_.diameter = 2 * blade.stations.back().span;
    traits_.warnings = blade.warnings;
    if (params.speed > 0) traits_.revolution = 2 * pi / params.speed;
    measure();
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return *params_.model; }

  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    const double turning = traits_.revolution.value_or(infinity) / 36;
    const double passing = traits_.diameter / 16 / norm(ambient.wind);
    // A disc has no blade passages to resolve.
    const std::optional<Smearing> actuator = params_.model->traits().actuator;
    return std::min(actuator && actuator->disc ? 6 * turning : turning, passing);
  }

  void place(double time, const Ambient& /*ambient*/, Pose& pose) const override {
    pose.clear();
    for (int blade = 0; blade < params_.blades; ++blade) {
      const Vec3 radial = rotated(up_, turning_axis_, azimuth(time) + 2 * pi * blade / params_.blades);
      const Vec3 forward = cross(turning_axis_, radial);
      const double cosine = std::cos(params_.cone);
      const double sine = std::sin(params_.cone);
      add_blade(layout_, {params_.position, cosine * radial - sine * shaft_, -forward, cosine * shaft_ + sine * radial},
                params_.pitch, pose);
      for (Section& section : std::span(pose.sections).last(pose.panels)) {
        section.spin = params_.speed * turning_axis_;
        section.velocity = cross(section.spin, section.position - params_.position);
        section.axial = shaft_;
        section.tangential = forward;
      }
    }
  }

  void total_loads(double time, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Figure>& totals) const override {
    double thrust = 0;
    double torque = 0;
    for (std::size_t index = 0; index < loads.size(); ++index) {
      const Vec3 force = pose.sections[index].width * loads[index].force;
      thrust += dot(force, shaft_);
      torque += dot(cross(pose.sections[index].position - params_.position, force), turning_axis_);
    }
    // The small addition keeps a whole turn at 0 rather than at 359.999...
    const double turns = azimuth(time) / (2 * pi);
    totals = {{"azimuth", std::max(0.0, 360 * (turns - std::floor(turns + 1e-9)))},
              {"thrust", thrust},
              {"torque", torque},
              {"power", torque * params_.speed}};
  }

  [[nodiscard]] std::vector<Figure> summarise(const std::vector<Figure>& totals,
                                              const Ambient& ambient) const override {
    const double wind = norm(ambient.wind);
    const double reference = ambient.fluid.density / 2 * square(wind) * pi * square(traits_.volume.radius);
    return {{"thrust", value_of(totals, "thrust"), "N"},
            {"torque", value_of(totals, "torque"), "N m"},
            {"power", value_of(totals, "power"), "W"},
            {"cp", coefficient(value_of(totals, "power"), reference * wind), "", true},
            {"ct", coefficient(value_of(totals, "thrust"), reference), "", true},
            {"tip_speed_ratio", coefficient(params_.speed * traits_.volume.radius, wind)}};
  }

 private:
  [[nodiscard]] Vec3 oriented(const Vec3& direction) const {
    return rotated(rotated(direction, {0, 1, 0}, params_.tilt), {0, 0, 1}, params_.yaw);
  }

  [[nodiscard]] double azimuth(double time) const { return params_.azimuth + params_.speed * time; }

  // The swept radius, which cone and prebend shorten, is also that of the coefficients' reference area.
  void measure() {
    Pose pose;
    place(0, {}, pose);
    double upwind = infinity;
    double downwind = -infinity;
    double radius = 0;
    for (const Edge& edge : pose.edges) {
      const Vec3 arm = edge.quarter_chord - params_.position;
      upwind = std::min(upwind, dot(arm, shaft_));
      downwind = std::max(downwind, dot(arm, shaft_));
      radius = std::max(radius, norm(across(arm, shaft_)));
    }
    traits_.volume = {params_.position + (upwind + downwind) / 2 * shaft_, shaft_, radius, (downwind - upwind) / 2};
  }

  Params params_;
  Vec3 shaft_;  // points downwind
  Vec3 up_;
  Vec3 turning_axis_;
  BladeLayout layout_;
  BodyTraits traits_;
};

}  // namespace

Module rotor() { return describe<Body, Rotor, Params>("rotor", "A rigid horizontal-axis rotor at a fixed speed."); }

}  // namespace wakeloom::modules::body
