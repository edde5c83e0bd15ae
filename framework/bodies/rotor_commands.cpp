#include "framework/bodies/rotor_commands.hpp"

#include <utility>

#include "framework/bodies/axial_rotor.hpp"

namespace wakeloom {
namespace {

std::array<Signal*, 3> histories_of(AxialRotorParams& keys) { return {&keys.yaw, &keys.pitch, &keys.turning.speed}; }

}  // namespace

void RotorCommands::add(const RotorCommand& command) {
  CommandedJoints& state = state_ ? *state_ : state_.emplace();
  const std::array values{command.yaw, command.pitch, command.speed};
  for (std::size_t joint = 0; joint < values.size(); ++joint) {
    if (values[joint]) state.joints[joint].wanted = values[joint];
  }
}

void RotorCommands::follow(double start, double end, AxialRotorParams& keys) {
  if (!state_) return;
  for (std::size_t index = 0; index < state_->joints.size(); ++index) {
    CommandedJoint& joint = state_->joints[index];
    if (!joint.wanted) continue;
    joint.before = std::exchange(joint.commanded, true) ? joint.after : histories_of(keys)[index]->at(start);
    joint.after = *joint.wanted;
  }
  state_->start = start;
  state_->end = end;
  state_->azimuth = keys.turning.angle(start);
  apply(keys);
}

void RotorCommands::apply(AxialRotorParams& keys) {
  if (!case_) case_ = {{keys.yaw, keys.pitch, keys.turning.speed}, keys.turning.azimuth};
  const CommandedJoints state = state_.value_or(CommandedJoints{});
  for (std::size_t index = 0; index < state.joints.size(); ++index) {
    const CommandedJoint& joint = state.joints[index];
    Signal& history = *histories_of(keys)[index];
    if (!joint.commanded) {
      history = case_->histories[index];
      continue;
    }
    history = {.table = {}};
    // The rotor's axes are laid out at the yaw of time 0.
    if (&history == &keys.yaw && state.start > 0) history.table.add(0, case_->histories[index].at(0));
    // The ramp goes on a little past the step, so that the rate at its end is the ramp's.
    constexpr double overrun = 1 + 1e-6;
    history.table.add(state.start, joint.before);
    history.table.add(std::lerp(state.start, state.end, overrun), std::lerp(joint.before, joint.after, overrun));
  }
  keys.turning.azimuth =
      state.joints[2].commanded ? state.azimuth - keys.turning.speed.integral(state.start) : case_->azimuth;
}

void RotorCommands::keep(Archive& archive, AxialRotorParams& keys) {
  if (archive.restores()) state_.reset();
  if (state_ || archive.has("commands")) archive("commands", state_);
  if (archive.restores() && (state_ || case_)) apply(keys);
}

}  // namespace wakeloom
