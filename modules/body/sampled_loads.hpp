#pragma once

#include "framework/interfaces/inflow.hpp"
#include "framework/interfaces/lifting_body.hpp"
#include "framework/interfaces/structure.hpp"

namespace wakeloom::modules::body {

// Wagner's function in the approximation of Jones (1938): the share and the decay per half chord of each exponential.
inline constexpr std::array<std::array<double, 2>, 2> wagner_terms{{{0.165, 0.0455}, {0.335, 0.3}}};

// The aerodynamic loads between a wake's steps. They are linear in time through the last two steps' loads, plus a
// linearised unsteady strip theory for the sections' departure from linear motion. That second part is the aerodynamic
// damping and stiffness, which so act without delay, also on modes that are too fast for the wake's step. The
// turbulence that the blades cross within a step is treated likewise: linear interpolation over steps of 10 degrees
// would lose a tenth of it at 6P, and more above.
class SampledLoads {
 public:
  // The loads were found in this pose, which was made from this posture.
  void add(double time, const Posture& posture, const Pose& pose, std::span<const Vec3> onset,
           std::span<const SectionLoad> loads, const Fluid& fluid);
  // After `add`, for the step between the last two. `forget_gusts` ends that, before the next is extrapolated.
  void sample_gusts(const Inflow& inflow, const Posture& posture);
  void forget_gusts() { gusts_.clear(); }
  // Of each section: the two lag states (rad) of the perturbation in its angle of attack.
  using Lags = std::vector<std::array<double, 2>>;

  // At the middle of a sub-step (s), through which it advances the lags. Before the first step there are none.
  void at(double time, double step, std::span<const SectionMotion> motions, Lags& lags,
          std::span<SectionForce> forces) const;

  void keep(Archive& archive) {
    archive("times", times_)("previous", older_)("latest", newer_)("linearisation", tangents_);
  }

 private:
  struct Sample {
    SectionMotion motion;
    SectionForce load;
    Vec3 position{};  // m; all 0 if a checkpoint lacks it

    void keep(Archive& archive) {
      archive("motion", motion)("load", load);
      archive.if_present("position", position);
    }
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

    void keep(Archive& archive) {
      archive("drag_direction", along)("lift_direction", lifting)("speed", speed)("nose_up_sign", nose_up);
      archive("half_chord", half_chord)("lift_slope", lift_slope)("apparent_mass", apparent_mass);
    }
  };

  static constexpr std::size_t gust_intervals = 4;  // in a step

  [[nodiscard]] Vec3 gust_at(std::size_t section, double fraction) const;

  std::array<double, 2> times_{};
  std::vector<Sample> older_;
  std::vector<Sample> newer_;
  std::vector<Tangent> tangents_;
  // m/s, in the unpitched blade's axes, by instant and section: the turbulence less the straight line through its ends.
  std::vector<Vec3> gusts_;
  std::vector<Vec3> points_;  // work space
  std::vector<Vec3> background_;
};

}  // namespace wakeloom::modules::body
