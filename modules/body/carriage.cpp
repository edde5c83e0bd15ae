#include "modules/body/carriage.hpp"

namespace wakeloom::modules::body {

Frame rigid_motion_between(const Pose& before, const Pose& after) {
  const bool upright_shaft = norm(cross(before.up, before.volume.axis)) < 0.1;
  const auto axes_of = [&](const Pose& pose) {
    const Vec3 level = normalised(across(upright_shaft ? pose.sections.front().tangential : pose.volume.axis, pose.up));
    return Frame{.axes = {level, cross(pose.up, level), pose.up}};
  };
  Frame moved;
  for (Vec3& axis : moved.axes) axis = axes_of(after).to_world(axes_of(before).to_local(axis));
  moved.origin = after.foot - moved.to_world(before.foot);
  moved.spin = after.sections.front().spin - moved.to_world(before.sections.front().spin);
  moved.velocity =
      after.velocity - moved.to_world(before.velocity) + cross(moved.spin, moved.origin - after.volume.centre);
  return moved;
}

void Carriage::add(double time, const std::optional<Frame>& axes, const Vec3& foot, double before) {
  if (!axes) return samples_.clear();
  if (samples_.empty() && time > before) samples_.push_back({before, {foot}});
  if (samples_.size() == 3) samples_.erase(samples_.begin());
  samples_.push_back({time, axes->shifted(foot)});
}

Frame Carriage::at(double time) const {
  const auto& [end, last] = samples_.back();
  Frame found = last;
  found.acceleration = found.spin_rate = {};
  if (samples_.size() == 1) return found;
  const auto& [start, first] = samples_[samples_.size() - 2];
  const double share = (time - start) / (end - start);

  // Newton's divided differences.
  for (const auto& [rate, second_rate] :
       {std::pair{&Frame::velocity, &Frame::acceleration}, {&Frame::spin, &Frame::spin_rate}}) {
    const Vec3 slope = (last.*rate - first.*rate) / (end - start);
    const auto& [earliest, oldest] = samples_.front();
    const Vec3 curvature =
        earliest < start ? (slope - (first.*rate - oldest.*rate) / (start - earliest)) / (end - earliest) : Vec3{};
    found.*rate += (time - end) * (slope + (time - start) * curvature);
    found.*second_rate = slope + (2 * time - start - end) * curvature;
  }

  found.origin = lerp(first.origin, last.origin, share);
  Vec3 sine;  // of the angle between the two, along its axis
  double cosine = -0.5;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sine += cross(first.axes[axis], last.axes[axis]) / 2;
    cosine += dot(first.axes[axis], last.axes[axis]) / 2;
  }
  if (norm(sine) == 0) return found;
  for (Vec3& axis : found.axes) axis = rotated(axis, normalised(sine), (share - 1) * std::atan2(norm(sine), cosine));
  return found;
}

Frame Carriage::carried(double time, const Frame& frame, const Vec3& foot) const {
  if (!moves()) return frame;
  const Frame base = at(time);
  Frame moved = base.shifted(frame.origin - foot, frame.velocity, frame.acceleration);
  for (std::size_t axis = 0; axis < 3; ++axis) moved.axes[axis] = base.to_world(frame.axes[axis]);
  moved.spin += base.to_world(frame.spin);
  moved.spin_rate += base.to_world(frame.spin_rate) + cross(base.spin, base.to_world(frame.spin));
  return moved;
}

}  // namespace wakeloom::modules::body
