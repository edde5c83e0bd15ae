#pragma once

#include <algorithm>
#include <cmath>

#include "framework/blades/polar.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::dynamic_stall {

// A first-order lag over `steps` of its time constant, exact for an input that is linear in time.
inline double lagged(double last, double last_input, double input, double steps) {
  return input + (last - last_input) * std::exp(-steps) + (input - last_input) * std::expm1(-steps) / steps;
}

// In half chords of travel. Left at its published value, it gives way to an airfoil's own.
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

// Kirchhoff's flow: with a share f of the chord attached, the force is ((1 + sqrt f) / 2)^2 of that of attached flow.
inline double kirchhoff_factor(double attached_share) { return square((1 + std::sqrt(attached_share)) / 2); }

// Its inverse, at an angle (rad) beyond zero lift. Near zero lift the ratio is noise, and the flow counts as attached.
inline double attached_share_of(double force, double attached_force, double beyond) {
  const double size = std::abs(beyond);
  if (size < 2 * degree || attached_force == 0) return 1;
  if (size > pi / 2) return 0;
  const double ratio = std::clamp(force / attached_force, 0.25, 1.0);
  return std::lerp(1.0, square(2 * std::sqrt(ratio) - 1), std::min(1.0, size / (2 * degree) - 1));
}

// The share of a model that counts. It fades out over the 15 degrees up to `limit` (rad) beyond zero lift and, as in
// AeroDyn, over the 5 degrees up to an airfoil's own cutout.
inline double validity(double angle, const AttachedFlow& attached, const UnsteadyConstants& own, double limit) {
  if (attached.lift_slope == 0) return 0;
  return std::clamp(std::min((limit - std::abs(angle - attached.zero_lift_angle)) / (15 * degree),
                             (own.cutout_angle.value_or(infinity) - std::abs(angle)) / (5 * degree)),
                    0.0, 1.0);
}

}  // namespace wakeloom::modules::dynamic_stall
