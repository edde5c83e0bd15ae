#include "framework/bodies/axial_rotor.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::body {
namespace {

struct PropellerParams : AxialRotorParams {
  void declare(Schema& schema) { AxialRotorParams::declare(schema, false); }

  [[nodiscard]] Turbine read() const {
    if (blade.file.empty()) throw KeyError("blade.file", "missing; give a table of the blade's stations");
    return blade.read_counted(*model);
  }
};

class Propeller final : public AxialRotor {
 public:
  explicit Propeller(const PropellerParams& params) : AxialRotor(params, params.read(), true) {}

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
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
            {.name = "cp", .value = coefficient(power, reference * speed), .headline = true},
            {.name = "ct", .value = coefficient(thrust, reference), .headline = true},
            {"advance_ratio", coefficient(wind, speed)},
            {.name = "efficiency", .value = coefficient(thrust * wind, power), .most = 1},
            {.name = "figure_of_merit",
             .value = norm(ambient.wind) == 0 ? coefficient(ideal, power) : std::nullopt,
             .most = 1}};
  }
};

}  // namespace

Module propeller() {
  return describe<Body, Propeller, PropellerParams>(
      "propeller", "A rotor that drives the flow downwind: a propeller or, with a tilt of 90 deg, a lifting rotor.");
}

}  // namespace wakeloom::modules::body
