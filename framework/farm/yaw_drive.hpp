#pragma once

#include "framework/core/archive.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

struct YawSettings {
  double rate{};
  double dead_band{};
  std::optional<double> averaging;

  void declare(Schema& schema) {
    schema.add("rate", rate,
               {.default_value = "0.3 deg/s",
                .unit = Unit::angular_speed,
                .range = not_negative,
                .help = "At which a nacelle turns. With 0 it keeps its first heading."});
    schema.add("dead_band", dead_band,
               {.default_value = "8 deg",
                .unit = Unit::angle,
                .range = {0, pi},
                .help = "By which the averaged wind may turn before the nacelle follows."});
    schema.add("averaging", averaging,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "The time constant of the wind vane's filter. auto lets the wind travel 6 D."});
    schema.without_effect({"dead_band"}, [this] { return rate == 0; }, "with a rate of 0");
  }
};

// Turns a nacelle into the wind. Once the averaged direction has left the dead band, it is tracked until the filter has
// caught up, so that a turn of the wind leaves no lasting error.
class YawDrive {
 public:
  // `wind` (m/s) is level, and `offset` (rad) the yaw that is wanted from it.
  YawDrive(const YawSettings& settings, double diameter, const Vec3& wind, double offset)
      : settings_(settings),
        averaging_(settings.averaging.value_or(6 * diameter / norm(wind))),
        wind_(wind),
        direction_(std::atan2(wind.y, wind.x)),
        heading_(direction_ + offset) {}

  [[nodiscard]] const Vec3& wind() const { return wind_; }
  // rad, from x about +z; it counts whole turns.
  [[nodiscard]] double heading() const { return heading_; }

  // Over a step (s).
  void sense(double step, const Vec3& wind) {
    wind_ -= std::expm1(-step / averaging_) * (wind - wind_);
    const double error = std::remainder(std::atan2(wind_.y, wind_.x) - direction_, 2 * pi);
    if (std::abs(error) > settings_.dead_band) tracking_ = 3 * averaging_;
    if (tracking_ <= 0) return;
    direction_ += error;
    // A wind that goes on turning keeps it tracking.
    tracking_ = std::abs(error) * averaging_ > settings_.dead_band * step / 2 ? 3 * averaging_ : tracking_ - step;
  }

  void turn(double step, double offset) {
    heading_ += std::clamp(direction_ + offset - heading_, -settings_.rate * step, settings_.rate * step);
  }

  void keep(Archive& archive) {
    archive("wind", wind_)("direction", direction_)("heading", heading_)("tracking", tracking_);
  }

 private:
  YawSettings settings_;
  double averaging_;  // s
  Vec3 wind_;
  double direction_;  // rad, of the wind as the nacelle follows it
  double heading_;
  double tracking_ = 0;  // s, that are left of it
};

}  // namespace wakeloom
