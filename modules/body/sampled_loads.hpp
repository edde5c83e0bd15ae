#pragma once

#include "framework/interfaces/lifting_body.hpp"
#include "framework/interfaces/structure.hpp"

namespace wakeloom::modules::body {

// The air's loads between a wake's steps. They are the straight line through the last two steps' loads, plus what
// unsteady strip theory gives for the sections' departure from the straight line through their motions. That second
// part is the aerodynamic damping and stiffness, which so act at once, also on modes that are too fast for the wake's
// step.
class SampledLoads {
 public:
  // The loads were found in this pose, which was made from this posture.
  void add(double time, const Posture& posture, const Pose& pose, std::span<const Vec3> onset,
           std::span<const SectionLoad> loads, const Fluid& fluid);
  // Of each section: its departure's angle of attack (rad), lagged at two rates.
  using Lags = std::vector<std::array<double, 2>>;

  // At the middle of a sub-step (s), through which it advances the lags. Before the first step there are none.
  void at(double time, double step, std::span<const SectionMotion> motions, Lags& lags,
          std::span<SectionForce> forces) const;

  void keep(Archive& archive) { archive(times_, older_, newer_, tangents_); }

 private:
  struct Sample {
    SectionMotion motion;
    SectionForce load;
  };

  // In the unpitched blade's axes.
  struct Tangent {
    Vec3 along;  // the directions of drag and lift
    Vec3 lifting;
    double speed;          // m/s
    double nose_up;        // 1 if that is about z, and otherwise -1
    double half_chord;     // m
    double lift_slope;     // N/rad
    double apparent_mass;  // kg
  };

  std::array<double, 2> times_{};
  std::vector<Sample> older_;
  std::vector<Sample> newer_;
  std::vector<Tangent> tangents_;
};

}  // namespace wakeloom::modules::body
