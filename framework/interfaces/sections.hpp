#pragma once

#include <array>
#include "framework/blades/pose.hpp"

namespace wakeloom {

// What changes a section's loads from those of its polar.

// The lag of separation behind the angle of attack. The lag of attached flow is no part of it: that comes from the
// shed vorticity, which the lifting line counts once, whatever the wake.
class DynamicStall {
 public:
  static constexpr const char* kind = "dynamic_stall";
  virtual ~DynamicStall() = default;

  using State = std::array<double, 6>;

  struct Flow {
    double angle_of_attack;  // rad, at three quarters of the chord
    double reynolds_number;
    double travel;  // half chords, in this step
    // rad: the angle at three quarters of the chord less that at its middle. A turning section meets a curved flow.
    double curvature = 0;
  };

  // False if `at` only gives the steady coefficients.
  [[nodiscard]] virtual bool lags() const { return true; }

  // The coefficients at the end of a step, without the slope. `last` is null in the first, which starts from steady
  // flow. Called many times a step with the same `last`.
  [[nodiscard]] virtual Coefficients at(const Section& section, const Flow& flow, const State* last,
                                        State& next) const = 0;
};

// A section of a rotor.
struct RotorStation {
  double blades;
  double radius;      // m
  double tip_radius;  // m
  double chord;       // m
  double tip_speed;   // m/s
  double wind;        // m/s
};

class StallDelay {
 public:
  static constexpr const char* kind = "stall_delay";
  virtual ~StallDelay() = default;

  [[nodiscard]] virtual DelayedStall at(const RotorStation& station) const = 0;
};

class TipCorrection {
 public:
  static constexpr const char* kind = "tip_correction";
  virtual ~TipCorrection() = default;

  // Of the forces along the shaft and around it.
  struct Factors {
    double axial = 1;
    double tangential = 1;
  };

  [[nodiscard]] virtual bool needs_wind() const { return false; }
  // `sine` is that of the angle between the section's flow and the rotor's plane, and is not negative.
  [[nodiscard]] virtual Factors at(const RotorStation& station, double sine) const = 0;
};

}  // namespace wakeloom
