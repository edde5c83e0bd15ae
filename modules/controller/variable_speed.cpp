#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/interfaces/controller.hpp"
#include "framework/parameters/module.hpp"
#include "modules/controller/tuning.hpp"

namespace wakeloom::modules::controller {
namespace {

struct VariableSpeedParams {
  double rated_speed{};
  std::optional<double> rated_power;
  std::optional<double> rated_generator_power;
  double min_speed{};
  double min_pitch{};
  bool pitch_schedule{};
  std::optional<double> tip_speed_ratio;
  double peak_shaving{};
  std::optional<double> start;
  std::optional<double> shutdown;
  std::optional<double> ramp_rate;
  std::optional<double> max_pitch_rate;
  std::optional<double> frequency;
  double damping_ratio{};
  double generator_efficiency{};

  void declare(Schema& schema) {
    schema.add("rated_speed", rated_speed, {.unit = Unit::angular_speed, .range = positive, .help = "The rotor's."});
    schema.add(
        "rated_power", rated_power,
        {.default_value = "none",
         .unit = Unit::power,
         .range = positive,
         .help =
             "At the shaft. Without it or rated_speed, the turbine's file sets the limits that the case leaves out."});
    schema.add("rated_generator_power", rated_generator_power,
               {.default_value = "none",
                .unit = Unit::power,
                .range = positive,
                .help = "After the losses of gearbox and generator, in its place."});
    schema.without_effect({"rated_generator_power"}, [this] { return rated_power.has_value(); }, "beside rated_power");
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
    schema.add(
        "tip_speed_ratio", tip_speed_ratio,
        {.default_value = "auto", .range = {1, 20}, .help = "That the torque holds. auto is that of most power."});
    schema.add("peak_shaving", peak_shaving,
               {.default_value = "1",
                .range = {0.5, 1},
                .help = "The pitch rises below rated power, to keep the steady thrust within this share of its peak."});
    schema.add(
        "start", start,
        {.default_value = "none",
         .unit = Unit::time,
         .range = not_negative,
         .help = "Until then the rotor idles at its initial pitch. The pitch then falls, and the generator cuts in."});
    schema.add("shutdown", shutdown,
               {.default_value = "none",
                .unit = Unit::time,
                .range = not_negative,
                .help = "From then on the blades feather, and the generator brakes the rotor."});
    schema.add("ramp_rate", ramp_rate,
               {.default_value = "auto",
                .unit = Unit::angular_speed,
                .range = positive,
                .help = "Of the pitch in those two. auto is a fiftieth of rated_speed."});
    schema.without_effect({"ramp_rate"}, [this] { return !start && !shutdown; }, "without start or shutdown");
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
               {.default_value = "1", .range = {0.1, 1}, .help = "Scales generator_power."});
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
        max_pitch_rate_(params.max_pitch_rate.value_or(0.1 * params.rated_speed)),
        ramp_rate_(params.ramp_rate.value_or(std::min(max_pitch_rate_, 0.02 * params.rated_speed))) {
    if (!params.rated_power && !params.rated_generator_power)
      throw KeyError("rated_power", "missing; give it, or rated_generator_power");
    if (params.min_speed >= params.rated_speed) throw KeyError("min_speed", "must be below rated_speed");
    if (ramp_rate_ > max_pitch_rate_) throw KeyError("ramp_rate", "must not exceed max_pitch_rate");
    if (params.shutdown && params.shutdown <= params.start) throw KeyError("shutdown", "must come after start");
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
    rated_power_ = params_.rated_power.value_or(params_.rated_generator_power.value_or(0) /
                                                (plant.gearbox_efficiency * params_.generator_efficiency));
    rated_torque_ = rated_power_ / params_.rated_speed;
    tuning_ = Tuning(plant, {params_.rated_speed, rated_torque_, params_.min_speed, params_.min_pitch,
                             params_.pitch_schedule, params_.tip_speed_ratio, params_.peak_shaving});
    const double speed = sensors.generator_speed;
    const double pitch = std::clamp(sensors.pitch.front(), params_.min_pitch, pi / 2);
    const double shaved = std::min(pitch, tuning_.shaved_pitch.at(rated_torque_));
    const double floor = params_.start ? pitch : (only_scheduled(speed, pitch) ? params_.min_pitch : shaved);
    const double regulated = only_scheduled(speed, pitch) ? floor : pitch;
    const double below_rated = std::max(optimal_torque(speed), tuning_.torque_at_shaved(floor));
    const double torque = params_.start ? 0 : (regulated > floor ? rated_torque_ : below_rated);
    state_ = {.speed = speed, .torque = torque, .pitch = regulated, .floor = floor};
    state_.bias = bias(torque, regulated);
    state_.shaved = params_.start ? params_.min_pitch : floor;
    state_.ramp = params_.start ? pitch : params_.min_pitch;
    demands.generator_torque = torque;
    std::ranges::fill(demands.pitch, pitch);
  }

  void update(const Sensors& sensors, Demands& demands) override {
    // The rotor then reaches its rated speed, and pitches, in a lighter wind.
    rated_torque_ = std::clamp(sensors.power_limit, 1e-6 * rated_power_, rated_power_) / params_.rated_speed;
    const double demanded = demands.pitch.front();
    const double pitch =
        state_.pitch == state_.floor && only_scheduled(state_.speed, demanded) ? state_.floor : demanded;
    // The low-pass filter keeps the loops from exciting the drivetrain and the blades.
    const double change = -std::expm1(-4 * frequency_ * interval()) * (sensors.generator_speed - state_.speed);
    state_.speed += change;
    if (sensors.time < params_.start) return;
    filter(state_.bias, bias(demands.generator_torque, pitch));
    const double best = optimal_torque(state_.speed);
    if (near_min_speed(state_.speed) && pitch == state_.floor && sensors.time < params_.shutdown.value_or(infinity)) {
      demands.generator_torque = pi_control(state_.speed - params_.min_speed, 1, 0, best, state_.torque);
    } else {
      demands.generator_torque = pi_control(state_.speed - params_.rated_speed + std::max(0.0, state_.bias), 1, best,
                                            rated_torque_, state_.torque);
    }
    move_floor(sensors.time, demanded, demands.generator_torque + inertia_ * change / interval());
    const double wanted = pi_control(state_.speed - params_.rated_speed + std::min(0.0, state_.bias),
                                     tuning_.sensitivity(pitch), state_.floor, pi / 2, state_.pitch);
    filter(state_.shortfall, best > 0 ? std::max(0.0, 1 - demands.generator_torque / best) : 0);
    const double least =
        near_min_speed(state_.speed) ? tuning_.light_wind_pitch.at(state_.shortfall) : params_.min_pitch;
    const double most = max_pitch_rate_ * interval();
    std::ranges::fill(demands.pitch, std::clamp(std::max(wanted, least), demanded - most, demanded + most));
  }

  [[nodiscard]] std::vector<OperatingPoint> steady_states() const override { return tuning_.steady_states(); }

  void keep(Archive& archive) override {
    archive("filtered_speed", state_.speed)("set_point_bias", state_.bias)("torque_integral", state_.torque);
    archive("pitch_integral", state_.pitch);
    archive.if_present("torque_deficit", state_.shortfall).if_present("least_pitch", state_.floor);
    archive.if_present("shaved_pitch", state_.shaved).if_present("ramp_pitch", state_.ramp);
  }

 private:
  struct State {
    double speed = 0;   // filtered
    double bias = 0;    // rad/s: above 0 it lowers the torque's set point, and below 0 it raises the pitch's
    double torque = 0;  // the loops' integrals
    double pitch = 0;
    double shortfall = 0;  // filtered: the share of the best torque that the generator gives up to hold min_speed
    double floor = 0;      // rad: the lower limit of the pitch loop, which is the greater of the next two
    double shaved = 0;     // filtered
    double ramp = 0;       // of a start or a shutdown
  };

  [[nodiscard]] double interval() const { return 1.5 * degree / params_.rated_speed; }
  void filter(double& state, double input) const { state -= std::expm1(-frequency_ * interval()) * (input - state); }
  [[nodiscard]] bool near_min_speed(double speed) const {
    return speed < (params_.min_speed + params_.rated_speed) / 2;
  }
  // Whether a pitch may be the schedule's, and so is no sign of rated power.
  [[nodiscard]] bool only_scheduled(double speed, double pitch) const {
    return near_min_speed(speed) && pitch <= std::ranges::max(tuning_.light_wind_pitch.values);
  }
  [[nodiscard]] double optimal_torque(double speed) const {
    return std::min(rated_torque_, tuning_.gain * square(std::max(speed, 0.0)));
  }
  [[nodiscard]] double bias(double torque, double pitch) const {
    return params_.rated_speed * (std::min(0.2, pitch - state_.floor) - 0.1 * (1 - torque / rated_torque_));
  }

  // The rotor's torque (N m), from the generator's and the acceleration, stands in for the wind.
  void move_floor(double time, double demanded, double rotor_torque) {
    filter(state_.shaved, tuning_.shaved_pitch.at(rotor_torque));
    const double step = ramp_rate_ * interval();
    state_.ramp = time >= params_.shutdown.value_or(infinity) ? std::min(pi / 2, demanded + step)
                                                              : std::max(params_.min_pitch, state_.ramp - step);
    state_.floor = std::max(state_.shaved, state_.ramp);
  }

  // A PI controller with anti-windup by clamping. For the inertia J and the natural frequency w, Kp = 2 zeta J w / S
  // and Ki = J w^2 / S, where the sensitivity S is the fall in rotor torque for a unit of the output.
  double pi_control(double error, double sensitivity, double least, double most, double& integral) const {
    const double gain = inertia_ * frequency_ / sensitivity;
    integral = std::clamp(integral + gain * frequency_ * error * interval(), least, most);
    return std::clamp(integral + 2 * params_.damping_ratio * gain * error, least, most);
  }

  VariableSpeedParams params_;
  double frequency_;  // rad/s, like the next two
  double max_pitch_rate_;
  double ramp_rate_;
  double rated_power_ = 0;  // W, at the shaft
  double rated_torque_ = 0;
  double inertia_ = 0;
  Tuning tuning_;
  State state_;
};

}  // namespace

Module variable_speed() {
  return describe<Controller, VariableSpeed, VariableSpeedParams>(
      "variable_speed",
      "Torque control below rated power and pitch control above it, tuned from the rotor by momentum theory.");
}

}  // namespace wakeloom::modules::controller
