#include "modules/body/events.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"

namespace wakeloom::modules::body {

void EventParams::declare(Schema& schema) {
  const auto add_time = [&](const char* name, std::optional<double>& time, const char* help) {
    schema.add(name, time, {.default_value = "none", .unit = Unit::time, .range = not_negative, .help = help});
  };
  add_time("grid_loss", grid_loss, "When the generator loses its torque. The controller goes on pitching.");
  add_time("emergency_stop", emergency_stop, "When the generator is cut off, and the blades start to feather.");
  add_time("brake", brake, "When the shaft's brake starts to close.");
  add_time("stuck_blade", stuck_blade, "When one blade stops pitching.");
  add_time("runaway_blade", runaway_blade, "When one blade starts to pitch to runaway_pitch, where it stays.");
  schema.add("overspeed", overspeed,
             {.default_value = "none",
              .unit = Unit::angular_speed,
              .range = positive,
              .help = "The rotor's speed that trips an emergency stop."});
  schema.add("pitch_rate", pitch_rate,
             {.default_value = "auto",
              .unit = Unit::angular_speed,
              .range = {1e-4, 100},
              .help = "In an emergency stop, and of a runaway. auto is a tenth of the rated speed, or of the speed at "
                      "the start if the controller names none."});
  schema.add("brake_torque", brake_torque,
             {.default_value = "none", .range = positive, .help = "In N m on the generator's shaft."});
  schema.add("brake_time", brake_time,
             {.default_value = "0.5", .unit = Unit::time, .range = positive, .help = "To reach that torque."});
  schema.add("blade", blade, {.default_value = "1", .range = {1, 1000}, .help = "The one that sticks or runs away."});
  schema.add("runaway_pitch", runaway_pitch,
             {.default_value = "0 deg", .unit = Unit::angle, .range = {-pi / 2, pi}, .help = "Where it ends."});
  schema.without_effect({"brake_torque", "brake_time"}, [this] { return !brake; }, "without brake");
  schema.without_effect({"blade"}, [this] { return !stuck_blade && !runaway_blade; }, "without a faulty blade");
  schema.without_effect({"runaway_pitch"}, [this] { return !runaway_blade; }, "without runaway_blade");
  schema.without_effect(
      {"pitch_rate"}, [this] { return !emergency_stop && !overspeed && !runaway_blade; },
      "without emergency_stop, overspeed or runaway_blade");
}

double EventParams::first() const {
  double time = infinity;
  for (const auto& each : {grid_loss, emergency_stop, brake, stuck_blade, runaway_blade})
    time = std::min(time, each.value_or(infinity));
  return time;
}

Events::Events(const EventParams& params, std::size_t blades, double speed, double gear_ratio)
    : params_(params), pitch_rate_(params.pitch_rate.value_or(0.1 * speed)), gear_ratio_(gear_ratio) {
  if (params.brake && !params.brake_torque) throw KeyError("brake_torque", "missing; the brake needs it");
  if (params.stuck_blade && params.runaway_blade)
    throw KeyError("runaway_blade", "a blade either sticks or runs away; remove this key or stuck_blade");
  if (static_cast<std::size_t>(params.blade) > blades)
    throw KeyError("blade", fmt::format("the rotor has only {}", blades));
  if (pitch_rate_ == 0 && (params.emergency_stop || params.overspeed || params.runaway_blade))
    throw KeyError("pitch_rate", "missing; the rotor has no speed from which it could follow");
}

// An event that falls within the first half of a sub-step acts in that sub-step.
void Events::watch(double time, double step, double speed, std::span<const Coordinate> pitch, State& state) const {
  const double middle = time + step / 2;
  const bool planned = middle >= params_.emergency_stop.value_or(infinity);
  if (std::isinf(state.stop) && (planned || speed > params_.overspeed.value_or(infinity))) {
    state.stop = planned ? params_.emergency_stop.value_or(time) : time;
    state.stop_pitch.resize(pitch.size());
    std::ranges::transform(pitch, state.stop_pitch.begin(), &Coordinate::value);
  }
  const double fault = params_.stuck_blade.value_or(params_.runaway_blade.value_or(infinity));
  if (std::isinf(state.fault) && middle >= fault) {
    state.fault = fault;
    state.fault_pitch = pitch[params_.blade - 1].value;
  }
}

double Events::generator_torque(double time, double demanded, const State& state) const {
  return time >= std::min(state.stop, params_.grid_loss.value_or(infinity)) ? 0 : demanded;
}

double Events::brake_torque(double time, double demanded) const {
  const double closed = std::clamp((time - params_.brake.value_or(infinity)) / params_.brake_time, 0.0, 1.0);
  return std::max(demanded, closed * params_.brake_torque.value_or(0) * gear_ratio_);
}

double Events::pitch(double time, std::size_t blade, double demanded, const State& state) const {
  const auto ramp = [&](double start, double from, double to) {
    const double travel = pitch_rate_ * (time - start);
    return std::clamp(to, from - travel, from + travel);
  };
  if (time >= state.fault && blade + 1 == static_cast<std::size_t>(params_.blade))
    return params_.stuck_blade ? state.fault_pitch : ramp(state.fault, state.fault_pitch, params_.runaway_pitch);
  return time >= state.stop ? ramp(state.stop, state.stop_pitch[blade], pi / 2) : demanded;
}

}  // namespace wakeloom::modules::body
