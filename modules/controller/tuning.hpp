#pragma once

#include <array>
#include "framework/core/curve.hpp"
#include "framework/interfaces/controller.hpp"

namespace wakeloom::modules::controller {

// The gains and schedules of variable_speed, from the rotor's momentum theory.
class Tuning {
 public:
  struct Limits {
    double rated_speed = 0;   // rad/s
    double rated_torque = 0;  // N m
    double min_speed = 0;
    double min_pitch = 0;  // rad
    bool pitch_schedule = false;
    std::optional<double> tip_speed_ratio{};
    double peak_shaving = 1;
  };

  Tuning() = default;
  // Throws KeyError.
  Tuning(const Plant& plant, const Limits& limits);

  // N m/rad: the fall in the rotor's torque with the pitch, at rated power.
  [[nodiscard]] double sensitivity(double pitch) const {
    return std::max(sensitivity_[0] + sensitivity_[1] * pitch, least_sensitivity_);
  }
  // The inverse of `shaved_pitch`; 0 at the least pitch.
  [[nodiscard]] double torque_at_shaved(double pitch) const;
  // See Controller.
  [[nodiscard]] std::vector<OperatingPoint> steady_states() const;

  double gain = 0;  // N m s^2: the k of the torque k speed^2
  // The least pitch (rad): against the share of that torque which the generator gives up to hold min_speed, and against
  // the rotor's torque (N m).
  Curve light_wind_pitch;
  Curve shaved_pitch;

 private:
  [[nodiscard]] double optimal_torque(double speed) const {
    return std::min(limits_.rated_torque, gain * square(speed));
  }
  void find_gain(const Plant& plant);
  void find_light_wind_pitch(const Plant& plant);
  void find_shaved_pitch(const Plant& plant);
  [[nodiscard]] std::optional<double> rated_wind(double radius, const std::function<double(double wind)>& torque) const;
  void fit_sensitivity(const Plant& plant);

  Limits limits_;
  double tip_speed_ratio_ = 1;
  std::array<double, 2> sensitivity_{};  // at zero pitch, and its slope
  double least_sensitivity_ = 0;
};

}  // namespace wakeloom::modules::controller
