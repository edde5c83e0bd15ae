#pragma once

#include "modules/body/sampled_loads.hpp"

namespace wakeloom::modules::body {

// The loads that the polars give in a steady flow, whatever the wake and the blade model. They serve a structure before
// its wake has a flow: for the static equilibrium at the start, and for the modes about such an equilibrium.
class SteadyAir {
 public:
  explicit SteadyAir(const Fluid& fluid) : fluid_(fluid) {}

  // The pose was made from the posture. `flow` (m/s) is the wind with the induction, at each section.
  void fit(const Posture& posture, const Pose& pose, std::span<const Vec3> flow);

  // These keep that flow as the sections move. Both refer to this object.
  [[nodiscard]] AirLoads loads() const;
  // With the lag of Wagner's function, for a few groups of sections.
  [[nodiscard]] LinearAirLoads lagging_loads() const;

  // Makes the loads of the fit those of the time before a run.
  void start(const Posture& posture, const Pose& pose, SampledLoads& sampled) const;

 private:
  // In the unpitched blade's axes.
  struct Strip {
    Section section;
    SectionMotion motion;
    Vec3 flow;
    double nose_up;  // 1 if that is about z, and otherwise -1
    // Of the fit: m/s, rad and 1/rad.
    double speed = 0;
    double angle_of_attack = 0;
    double attached_slope = 0;
    std::size_t group = 0;  // among those of all blades
  };
  struct Loaded {
    SectionForce load;
    double speed;  // m/s
    double angle_of_attack;
    double lift_slope;
  };

  // `lag` (rad) is the part of the angle of attack that has not yet made its lift.
  [[nodiscard]] Loaded load(const Strip& strip, const SectionMotion& motion, double lag = 0) const;

  Fluid fluid_;
  std::vector<Strip> strips_;
  std::size_t blades_ = 0;
  std::size_t groups_ = 0;  // of each
};

// Adds a rotor's induction to the wind at its sections, by momentum theory without skew.
void add_momentum_induction(const Pose& pose, const Fluid& fluid, std::span<Vec3> wind);

// Throws KeyError if a blade of this mass (kg) is too light for its fluid.
void check_apparent_mass(std::span<const Section> sections, const Fluid& fluid, double mass);

}  // namespace wakeloom::modules::body
