#pragma once

#include <fmt/format.h>

#include <array>
#include "framework/blades/pose.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

// A prescribed motion in six degrees of freedom: roll, then pitch, then yaw, each about a fixed axis, and then the
// displacement.
struct Platform {
  std::array<Signal, 3> displacements;
  std::array<Signal, 3> angles;
  std::optional<Vec3> centre;

  void declare(Schema& schema) {
    constexpr std::array along{"surge", "sway", "heave"};
    constexpr std::array about{"roll", "pitch", "yaw"};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      schema.add(along[axis], displacements[axis],
                 {.default_value = "0", .unit = Unit::length, .help = fmt::format("Along {}.", "xyz"[axis])});
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      schema.add(about[axis], angles[axis],
                 {.default_value = "0 deg", .unit = Unit::angle, .help = fmt::format("About {}.", "xyz"[axis])});
    }
    schema.add(
        "centre", centre,
        {.default_value = "auto",
         .unit = Unit::length,
         .help = "Of the turning. auto is the tower's foot if the hub's height is known, and otherwise position."});
    const auto level = [this] {
      return std::ranges::all_of(angles, [](const Signal& angle) { return angle.constant() && angle.at(0) == 0; });
    };
    schema.without_effect({"centre"}, level, "without a roll, pitch or yaw");
  }

  // The pose's foot is the default centre.
  void carry(double time, Pose& pose) const {
    const Vec3 pivot = centre.value_or(pose.foot);
    RigidMotion shift;
    for (int axis = 0; axis < 3; ++axis) {
      RigidMotion turn{.centre = pivot};
      turn.rotation[axis] = angles[axis].at(time);
      turn.angular_velocity[axis] = angles[axis].rate(time);
      if (turn.rotation[axis] != 0 || turn.angular_velocity[axis] != 0) move(turn, pose);
      shift.displacement[axis] = displacements[axis].at(time);
      shift.velocity[axis] = displacements[axis].rate(time);
    }
    if (shift.displacement != Vec3{} || shift.velocity != Vec3{}) move(shift, pose);
  }

  // The same for axes at the foot (m).
  [[nodiscard]] Frame frame(double time, const Vec3& foot) const {
    const Vec3 pivot = centre.value_or(foot);
    Frame moved{pivot};
    for (int axis = 0; axis < 3; ++axis) {
      const Coordinate shift = displacements[axis].motion(time);
      moved.origin[axis] += shift.value;
      moved.velocity[axis] = shift.rate;
      moved.acceleration[axis] = shift.acceleration;
    }
    for (const int axis : {2, 1, 0}) moved = moved.turned(axis, angles[axis].motion(time));
    return moved.shifted(foot - pivot);
  }

  // The mean velocity (m/s) of the tables that carry the body by more than its diameter (m).
  [[nodiscard]] Vec3 towing(double diameter) const {
    Vec3 velocity;
    for (int axis = 0; axis < 3; ++axis) {
      const Curve& table = displacements[axis].table;
      const double travel = table.values.back() - table.values.front();
      if (std::abs(travel) <= diameter) continue;
      double moving = 0;  // s
      for (std::size_t knot = 1; knot < table.grid.size(); ++knot)
        moving += table.values[knot] != table.values[knot - 1] ? table.grid[knot] - table.grid[knot - 1] : 0;
      velocity[axis] = travel / moving;
    }
    return velocity;
  }

  [[nodiscard]] bool steady() const {
    return std::ranges::all_of(displacements, &Signal::constant) && std::ranges::all_of(angles, &Signal::constant);
  }

  // s
  [[nodiscard]] double longest_step() const {
    double step = infinity;
    for (std::size_t axis = 0; axis < 3; ++axis)
      step = std::min({step, displacements[axis].longest_step(), angles[axis].longest_step()});
    return step;
  }
};

}  // namespace wakeloom
