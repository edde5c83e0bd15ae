#include <fmt/format.h>
#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/controller.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::controller {
namespace {

struct VariableSpeedParams {
  double rated_speed{};
  double rated_power{};
  double min_speed{};
  double min_pitch{};
  bool pitch_schedule{};
  std::optional<double> max_pitch_rate;
  std::optional<double> frequency;
  double damping_ratio{};
  double generator_efficiency{};

  void declare(Schema& schema) {
    schema.add("rated_speed", rated_speed, {.unit = Unit::angular_speed, .range = positive, .help = "The rotor's."});
    schema.add("rated_power", rated_power, {.unit = Unit::power, .range = positive, .help = "At the shaft."});
    schema.add("min_speed", min_speed,
               {.default_value = "0",
                .unit = Unit::angular_speed,
                .range = not_negative,
                .help = "The torque falls to hold it."});
    schema.add("min_pitch", min_pitch,
               {.default_value = "0 deg",
                .unit = Unit::angle,
                .range = {-20 * degree, 45 * degree},
                .help = "Below rated power."});
    schema.add("pitch_schedule", pitch_schedule,
               {.default_value = "true",
                .help = "Whether the pitch rises to that of best power in winds so light that min_speed holds."});
    schema.without_effect({"pitch_schedule"}, [this] { return min_speed == 0; }, "without min_speed");
    schema.add("max_pitch_rate", max_pitch_rate,
               {.default_value = "auto",
                .unit = Unit::angular_speed,
                .range = positive,
                .help = "auto is a tenth of rated_speed."});
    schema.add(
        "frequency", frequency,
        {.default_value = "auto",
         .unit = Unit::angular_speed,
         .range = positive,
         .help =
             "Of the closed loops. auto is 0.4 rated_speed; on a floating platform, keep it below that of pitching."});
    schema.add("damping_ratio", damping_ratio, {.default_value = "0.8", .range = {0.1, 5}, .help = "Of those loops."});
    schema.add("generator_efficiency", generator_efficiency,
               {.default_value = "1", .range = {0.1, 1}, .help = "Scales only generator_power."});
  }
};

// Below rated speed the torque k speed^2 holds the optimal tip-speed ratio. PI loops hold the speed at its limits: by
// the torque up to rated power, and then by the pitch at constant torque. Their gains place the poles of the rigid
// rotor (Hansen et al. 2005), and a set-point smoother lets only one loop act at a time (Abbas et al. 2022).
class VariableSpeed final : public Controller {
 public:
  explicit VariableSpeed(const VariableSpeedParams& params)
      : params_(params),
        frequency_(params.frequency.value_or(0.4 * params.rated_speed)),
        rated_torque_(params.rated_power / params.rated_speed) {
    if (params.min_speed >= params.rated_speed) throw KeyError("min_speed", "must be below rated_speed");
  }

  [[nodiscard]] std::optional<ControllerTraits> traits() const override {
    return ControllerTraits{.interval = interval(),
                            .actuator_frequency = 1.6 * params_.rated_speed,
                            .generator_efficiency = params_.generator_efficiency,
                            .rated_speed = params_.rated_speed,
                            .senses_wind = false,
                            .limits_power = true};
  }

  void start(const Plant& plant, const Sensors& sensors, Demands& demands) override {
    inertia_ = plant.inertia;
    find_optimal_gain(plant);
    fit_pitch_sensitivity(plant);
    find_min_pitch_schedule(plant);
    const double pitch = std::clamp(sensors.pitch.front(), params_.min_pitch, pi / 2);
    const double regulated = only_scheduled(sensors.generator_speed, pitch) ? params_.min_pitch : pitch;
    const double torque = regulated > params_.min_pitch ? rated_torque_ : optimal_torque(sensors.generator_speed);
    state_ = {sensors.generator_speed, bias(torque, regulated), torque, regulated};
    demands.generator_torque = torque;
    std::ranges::fill(demands.pitch, pitch);
  }

  void update(const Sensors& sensors, Demands& demands) override {
    // The rotor then reaches its rated speed, and pitches, in a lighter wind.
    rated_torque_ =
        std::clamp(sensors.power_limit, 1e-6 * params_.rated_power, params_.rated_power) / params_.rated_speed;
    const double demanded = demands.pitch.front();
    const double pitch =
        state_.pitch == params_.min_pitch && only_scheduled(state_.speed, demanded) ? params_.min_pitch : demanded;
    // The low-pass filter keeps the loops from exciting the drivetrain and the blades.
    state_.speed -= std::expm1(-4 * frequency_ * interval()) * (sensors.generator_speed - state_.speed);
    state_.bias -= std::expm1(-frequency_ * interval()) * (bias(demands.generator_torque, pitch) - state_.bias);
    const double best = optimal_torque(state_.speed);
    if (near_min_speed(state_.speed) && pitch == params_.min_pitch) {
      demands.generator_torque = pi_control(state_.speed - params_.min_speed, 1, 0, best, state_.torque);
    } else {
      demands.generator_torque = pi_control(state_.speed - params_.rated_speed + std::max(0.0, state_.bias), 1, best,
                                            rated_torque_, state_.torque);
    }
    const double sensitivity = std::max(sensitivity_[0] + sensitivity_[1] * pitch, least_sensitivity_);
    const double wanted = pi_control(state_.speed - params_.rated_speed + std::min(0.0, state_.bias), sensitivity,
                                     params_.min_pitch, pi / 2, state_.pitch);
    const double shortfall = best > 0 ? std::max(0.0, 1 - demands.generator_torque / best) : 0;
    state_.shortfall -= std::expm1(-frequency_ * interval()) * (shortfall - state_.shortfall);
    const double least = near_min_speed(state_.speed) ? min_pitch_schedule_.at(state_.shortfall) : params_.min_pitch;
    const double most = params_.max_pitch_rate.value_or(0.1 * params_.rated_speed) * interval();
    std::ranges::fill(demands.pitch, std::clamp(std::max(wanted, least), demanded - most, demanded + most));
  }

  void keep(Archive& archive) override {
    archive("filtered_speed", state_.speed)("set_point_bias", state_.bias)("torque_integral", state_.torque);
    archive("pitch_integral", state_.pitch);
    archive.if_present("torque_deficit", state_.shortfall);
  }

 private:
  struct State {
    double speed = 0;   // filtered
    double bias = 0;    // rad/s: above 0 it lowers the torque's set point, and below 0 it raises the pitch's
    double torque = 0;  // the loops' integrals
    double pitch = 0;
    double shortfall = 0;  // filtered: the share of the best torque that the generator gives up to hold min_speed
  };

  [[nodiscard]] double interval() const { return 1.5 * degree / params_.rated_speed; }
  [[nodiscard]] bool near_min_speed(double speed) const {
    return speed < (params_.min_speed + params_.rated_speed) / 2;
  }
  // Whether a pitch may be the schedule's, and so is no sign of rated power.
  [[nodiscard]] bool only_scheduled(double speed, double pitch) const {
    return near_min_speed(speed) && pitch <= std::ranges::max(min_pitch_schedule_.values);
  }
  [[nodiscard]] double optimal_torque(double speed) const {
    return std::min(rated_torque_, optimal_gain_ * square(std::max(speed, 0.0)));
  }
  [[nodiscard]] double bias(double torque, double pitch) const {
    return params_.rated_speed * (std::min(0.2, pitch - params_.min_pitch) - 0.1 * (1 - torque / rated_torque_));
  }

  // A PI controller with anti-windup by clamping. For the inertia J and the natural frequency w, Kp = 2 zeta J w / S
  // and Ki = J w^2 / S, where the sensitivity S is the fall in rotor torque for a unit of the output.
  double pi_control(double error, double sensitivity, double least, double most, double& integral) const {
    const double gain = inertia_ * frequency_ / sensitivity;
    integral = std::clamp(integral + gain * frequency_ * error * interval(), least, most);
    return std::clamp(integral + 2 * params_.damping_ratio * gain * error, least, most);
  }

  void find_optimal_gain(const Plant& plant) {
    double best = 0;
    for (int tenths = 15; tenths <= 160; ++tenths) {
      const double wind = params_.rated_speed * plant.radius / (tenths / 10.0);
      const double torque = plant.torque(wind, params_.rated_speed, params_.min_pitch, 0);
      if (torque / cube(wind) <= best) continue;
      best = torque / cube(wind);
      optimal_tip_speed_ratio_ = tenths / 10.0;
      optimal_gain_ = torque / square(params_.rated_speed);
    }
    if (best == 0)
      throw KeyError("min_pitch",
                     "the rotor gives no power at this pitch, so the controller cannot tune itself; check it, and the "
                     "blade's polars");
  }

  // At min_speed a light wind raises the tip-speed ratio above its optimum, and the blades feather to the pitch of most
  // power (Abbas et al. 2022). The generator's torque serves as the wind estimate: it includes other turbines' wakes,
  // and the pitch does not feed back on it, since the torque is stationary there.
  void find_min_pitch_schedule(const Plant& plant) {
    min_pitch_schedule_ = {{0}, {params_.min_pitch}};
    if (!params_.pitch_schedule || params_.min_speed == 0) return;
    for (int fall = 1; fall <= 40 && min_pitch_schedule_.grid.back() < 1; ++fall) {
      const double wind = params_.min_speed * plant.radius / optimal_tip_speed_ratio_ * std::pow(0.95, fall);
      const auto [pitch, negative_torque] = boost::math::tools::brent_find_minima(
          [&](double tried) { return -plant.torque(wind, params_.min_speed, tried, 0); }, params_.min_pitch,
          params_.min_pitch + 15 * degree, 14);
      const double shortfall = 1 + negative_torque / optimal_torque(params_.min_speed);
      if (shortfall > min_pitch_schedule_.grid.back()) min_pitch_schedule_.add(shortfall, pitch);
    }
  }

  // The lowest wind that gives rated power at this pitch.
  [[nodiscard]] std::optional<double> rated_wind(const Plant& plant, double pitch) const {
    const auto excess = [&](double wind) { return plant.torque(wind, params_.rated_speed, pitch, 0) - rated_torque_; };
    for (int rise = 0; rise < 65; ++rise) {
      const double wind = params_.rated_speed * plant.radius / 20 * std::pow(1.05, rise);
      const double above = excess(wind);
      if (above > 0) return std::lerp(wind, wind / 1.05, std::min(1.0, above / (above - excess(wind / 1.05))));
    }
    return std::nullopt;
  }

  // For gain scheduling: a linear fit of -dQ / dpitch along rated power. The wake is frozen, since it is slower than
  // the loop (Jonkman et al. 2009).
  void fit_pitch_sensitivity(const Plant& plant) {
    std::array<double, 2> found{};
    const std::array pitches{params_.min_pitch + 6 * degree, params_.min_pitch + 18 * degree};
    for (std::size_t index = 0; index < pitches.size(); ++index) {
      const auto wind = rated_wind(plant, pitches[index]);
      if (!wind)
        throw KeyError("rated_power",
                       "the rotor does not reach it at rated_speed in any wind; lower it, or raise the speed");
      found[index] = (plant.torque(*wind, params_.rated_speed, pitches[index], -degree) -
                      plant.torque(*wind, params_.rated_speed, pitches[index], degree)) /
                     (2 * degree);
    }
    if (found[1] <= 0)
      throw KeyError(
          "rated_power",
          "at this power the blades are stalled, and feathering does not lower it; lower it, or raise rated_speed");
    const double slope = std::max(0.0, (found[1] - found[0]) / (pitches[1] - pitches[0]));
    sensitivity_ = {found[1] - slope * pitches[1], slope};
    least_sensitivity_ = found[1] / 4;
  }

  VariableSpeedParams params_;
  double frequency_;  // rad/s
  double rated_torque_;
  double inertia_ = 0;
  double optimal_gain_ = 0;              // N m s^2
  std::array<double, 2> sensitivity_{};  // N m/rad at zero pitch, and its slope
  double least_sensitivity_ = 0;
  double optimal_tip_speed_ratio_ = 1;
  Curve min_pitch_schedule_;  // the least pitch (rad) against State::shortfall
  State state_;
};

}  // namespace

Module variable_speed() {
  return describe<Controller, VariableSpeed, VariableSpeedParams>(
      "variable_speed",
      "Torque control below rated power and pitch control above it, tuned from the rotor by momentum theory.");
}

}  // namespace wakeloom::modules::controller
