#pragma once

#include <array>
#include <optional>

#include "framework/core/archive.hpp"
#include "framework/core/signal.hpp"

namespace wakeloom {

struct AxialRotorParams;

// Where a program wants a rotor's joints at the end of the next step. Those that it leaves out stay as they are.
struct RotorCommand {
  std::optional<double> yaw{};    // rad
  std::optional<double> pitch{};  // rad
  std::optional<double> speed{};  // rad/s
};

struct CommandedJoint {
  std::optional<double> wanted{};
  bool commanded = false;  // in the last step, from `before` to `after`
  double before = 0;
  double after = 0;

  void keep(Archive& archive) { archive("wanted", wanted)("commanded", commanded)("before", before)("after", after); }
};

// In the order of RotorCommand.
struct CommandedJoints {
  std::array<CommandedJoint, 3> joints{};
  double start = 0;  // s, of the last step
  double end = 0;
  double azimuth = 0;  // rad, at `start`

  void keep(Archive& archive) {
    archive("yaw", joints[0])("pitch", joints[1])("speed", joints[2]);
    archive("start", start)("end", end)("azimuth", azimuth);
  }
};

// Replaces the histories of a rotor's keys by a program's commands. A joint moves linearly through the step after a
// command, and then holds.
class RotorCommands {
 public:
  void add(const RotorCommand& command);
  // Before each step, with the times (s) of its start and end.
  void follow(double start, double end, AxialRotorParams& keys);
  void keep(Archive& archive, AxialRotorParams& keys);

 private:
  struct CaseKeys {
    std::array<Signal, 3> histories;
    double azimuth = 0;
  };

  void apply(AxialRotorParams& keys);

  std::optional<CommandedJoints> state_;  // from the first command on
  std::optional<CaseKeys> case_;          // once they have been replaced
};

}  // namespace wakeloom
