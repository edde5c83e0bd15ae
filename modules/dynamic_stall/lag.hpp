#pragma once

#include <algorithm>
#include <cmath>

#include "framework/blades/polar.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::dynamic_stall {

// Over a step of so many time constants; exact for an input that is linear in time.
inline double first_order_lag(double last, double last_input, double input, double time_constants) {
  return input + (last - last_input) * std::exp(-time_constants) +
         (input - last_input) * std::expm1(-time_constants) / time_constants;
}

// In half chords of travel. If it is left at its published value, an airfoil's own takes precedence.
class TimeConstant {
 public:
  explicit TimeConstant(const char* published) : text_(published), published_(std::stod(published)) {}

  void declare(Schema& schema, const char* name, const std::string& help) {
    schema.add(
        name, value_,
        {.default_value = text_, .range = {0.01, 100}, .help = help + " The default gives way to an airfoil's own."});
  }

  [[nodiscard]] double with(const std::optional<double>& own) const {
    return value_ == published_ ? std::max(0.01, own.value_or(value_)) : value_;
  }

 private:
  const char* text_;
  double published_;
  double value_ = 0;
};

// Kirchhoff flow: with the separation point at f, the force is ((1 + sqrt f) / 2)^2 of that of attached flow (Leishman
// and Beddoes 1989).
inline double kirchhoff_factor(double separation_point) { return square((1 + std::sqrt(separation_point)) / 2); }

// Its inverse, at an angle (rad) beyond zero lift. Near zero lift the ratio is noise, and the flow counts as attached.
inline double separation_point_of(double force, double attached_force, double above_zero_lift) {
  const double size = std::abs(above_zero_lift);
  if (size < 2 * degree || attached_force == 0) return 1;
  if (size > pi / 2) return 0;
  const double ratio = std::clamp(force / attached_force, 0.25, 1.0);
  return std::lerp(1.0, square(2 * std::sqrt(ratio) - 1), std::min(1.0, size / (2 * degree) - 1));
}

// The weight of the unsteady terms. It fades out over the 15 degrees up to `limit` (rad) beyond zero lift and, as in
// AeroDyn, over the 5 degrees up to an airfoil's own cutout.
inline double blending_factor(double angle, const AttachedFlow& attached, const UnsteadyConstants& own, double limit) {
  if (attached.lift_slope == 0) return 0;
  return std::clamp(std::min((limit - std::abs(angle - attached.zero_lift_angle)) / (15 * degree),
                             (own.cutout_angle.value_or(infinity) - std::abs(angle)) / (5 * degree)),
                    0.0, 1.0);
}

}  // namespace wakeloom::modules::dynamic_stall
