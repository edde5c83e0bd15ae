#include <algorithm>
#include "framework/interfaces/sections.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::stall_delay {
namespace {

class NoDelay final : public StallDelay {
 public:
  [[nodiscard]] DelayedStall at(const RotorStation& /*station*/) const override { return {}; }
};

// Snel et al. (1993): f_L = 3 (c / r)^2, at most 1.
class Snel final : public StallDelay {
 public:
  [[nodiscard]] DelayedStall at(const RotorStation& station) const override {
    return {station.tip_speed > 0 ? std::min(1.0, 3 * square(station.chord / station.radius)) : 0, 0};
  }
};

// Du and Selig (1998), with their three empirical factors at 1: f = (1.6 (c / r) / 0.1267 (1 - (c / r)^n) / (1 + (c /
// r)^n) - 1) / (2 pi). For the lift n = R / (Lambda r), and for the drag half of that; Lambda is the tip speed over its
// resultant with the wind.
class DuSelig final : public StallDelay {
 public:
  [[nodiscard]] DelayedStall at(const RotorStation& station) const override {
    if (station.tip_speed == 0) return {};
    const double chord_ratio = std::min(1.0, station.chord / station.radius);
    const double exponent =
        station.tip_radius / station.radius * std::hypot(station.wind, station.tip_speed) / station.tip_speed;
    const auto factor = [&](double power) {
      const double term = std::pow(chord_ratio, power);
      return std::clamp((1.6 * chord_ratio / 0.1267 * (1 - term) / (1 + term) - 1) / (2 * pi), 0.0, 1.0);
    };
    return {factor(exponent), factor(exponent / 2)};
  }
};

}  // namespace

Module none() {
  return describe<StallDelay, NoDelay>("none",
                                       "The polars as they are. Those of reference turbines are corrected already.");
}
Module snel() {
  return describe<StallDelay, Snel>("snel",
                                    "Gives back 3 (c / r)^2 of the lift that separation takes (Snel et al. 1993).");
}
Module du_selig() {
  return describe<StallDelay, DuSelig>(
      "du_selig", "More lift and less drag, by c / r and the tip-speed ratio (Du and Selig 1998).");
}

}  // namespace wakeloom::modules::stall_delay
