#pragma once

#include <optional>
#include "framework/core/archive.hpp"
#include "framework/core/frame.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::body {

// Faults, and the protection system's answers. They override whatever a controller demands, and last to the end.
struct EventParams {
  std::optional<double> grid_loss;  // s, like the next four
  std::optional<double> emergency_stop;
  std::optional<double> brake;
  std::optional<double> stuck_blade;
  std::optional<double> runaway_blade;
  std::optional<double> overspeed;
  std::optional<double> pitch_rate;
  std::optional<double> brake_torque;
  double brake_time{};
  int blade{};
  double runaway_pitch{};

  void declare(Schema& schema);
  // s; infinite if none is set.
  [[nodiscard]] double first() const;
};

class Events {
 public:
  // What has happened so far.
  struct State {
    double stop = infinity;          // s, when the emergency stop began
    std::vector<double> stop_pitch;  // rad, of each blade then
    double fault = infinity;         // s, when a blade stuck or ran away
    double fault_pitch = 0;          // rad, of that blade then

    void keep(Archive& archive) {
      archive("stop", stop)("stop_pitch", stop_pitch)("fault", fault)("fault_pitch", fault_pitch);
    }
  };

  // `speed` (rad/s) is the rotor's highest in operation. Throws KeyError, with a key of the events.
  Events(const EventParams& params, std::size_t blades, double speed, double gear_ratio);

  // Before a sub-step from `time` (s), with the rotor's speed (rad/s) and the actuators as they are then.
  void watch(double time, double step, double speed, std::span<const Coordinate> pitch, State& state) const;

  // What becomes of a controller's demands at a time (s).
  [[nodiscard]] double generator_torque(double time, double demanded, const State& state) const;
  [[nodiscard]] double brake_torque(double time, double demanded) const;
  [[nodiscard]] double pitch(double time, std::size_t blade, double demanded, const State& state) const;

 private:
  EventParams params_;
  double pitch_rate_;  // rad/s
  double gear_ratio_;
};

}  // namespace wakeloom::modules::body
