#pragma once

#include <optional>
#include <vector>
#include "framework/blades/pose.hpp"

namespace wakeloom::modules::body {

// Where the case's axes go under the motion that turns one pose of a rotor into the other. It is read from the tower,
// the shaft and the first blade's root, so that bending of the blades does not enter it.
Frame rigid_motion_between(const Pose& before, const Pose& after);

// The rigid motion that a coupled program gives at the ends of steps, at any time within the last. Velocities follow
// the parabola through the last three, so accelerations are of second order in the step. Positions are not
// differentiated: programs integrate them by rules of their own.
class Carriage {
 public:
  // `axes` is where the case's axes are at `time` (s), or nothing if they are no longer moved. `foot` (m) is the
  // tower's, at rest. A motion that sets in after the start does so from rest at the time `before`.
  void add(double time, const std::optional<Frame>& axes, const Vec3& foot, double before);

  [[nodiscard]] bool moves() const { return !samples_.empty(); }
  // Adds the motion to a frame's own.
  [[nodiscard]] Frame carried(double time, const Frame& frame, const Vec3& foot) const;

  void keep(Archive& archive) { archive("samples", samples_); }

 private:
  struct Sample {
    double time;
    Frame foot;

    void keep(Archive& archive) { archive("time", time)("tower_foot", foot); }
  };

  [[nodiscard]] Frame at(double time) const;

  std::vector<Sample> samples_;  // the last three, the oldest first
};

}  // namespace wakeloom::modules::body
