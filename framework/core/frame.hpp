#pragma once

#include <array>
#include "framework/core/vec3.hpp"

namespace wakeloom {

// A length (m) or an angle (rad), with its first two rates.
struct Coordinate {
  double value = 0;
  double rate = 0;
  double acceleration = 0;

  friend Coordinate operator*(double factor, const Coordinate& a) {
    return {factor * a.value, factor * a.rate, factor * a.acceleration};
  }
  friend Coordinate operator+(const Coordinate& a, const Coordinate& b) {
    return {a.value + b.value, a.rate + b.rate, a.acceleration + b.acceleration};
  }

  void keep(auto& archive) { archive("value", value)("rate", rate)("acceleration", acceleration); }
};

// Right-handed axes in motion. All members are in the case's axes.
struct Frame {
  Vec3 origin{};
  std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vec3 velocity{};      // m/s
  Vec3 spin{};          // rad/s
  Vec3 acceleration{};  // m/s^2
  Vec3 spin_rate{};     // rad/s^2

  // These turn vectors, and do not shift them.
  [[nodiscard]] Vec3 to_world(const Vec3& local) const {
    return local.x * axes[0] + local.y * axes[1] + local.z * axes[2];
  }
  [[nodiscard]] Vec3 to_local(const Vec3& world) const {
    return {dot(world, axes[0]), dot(world, axes[1]), dot(world, axes[2])};
  }

  // To a point that moves within this frame, given in its axes.
  [[nodiscard]] Frame shifted(const Vec3& offset, const Vec3& rate = {}, const Vec3& second_rate = {}) const {
    const Vec3 arm = to_world(offset);
    const Vec3 relative = to_world(rate);
    Frame moved = *this;
    moved.origin += arm;
    moved.velocity += cross(spin, arm) + relative;
    moved.acceleration += cross(spin_rate, arm) + cross(spin, cross(spin, arm) + 2 * relative) + to_world(second_rate);
    return moved;
  }

  // About one of its own axes.
  [[nodiscard]] Frame turned(int axis, const Coordinate& angle) const {
    const Vec3& first = axes[(axis + 1) % 3];
    const Vec3& second = axes[(axis + 2) % 3];
    const double cosine = std::cos(angle.value);
    const double sine = std::sin(angle.value);
    Frame moved = *this;
    moved.axes[(axis + 1) % 3] = cosine * first + sine * second;
    moved.axes[(axis + 2) % 3] = cosine * second - sine * first;
    moved.spin += angle.rate * axes[axis];
    moved.spin_rate += angle.acceleration * axes[axis] + angle.rate * cross(spin, axes[axis]);
    return moved;
  }

  void keep(auto& archive) {
    archive("origin", origin)("axes", axes)("velocity", velocity)("angular_velocity", spin);
    archive("acceleration", acceleration)("angular_acceleration", spin_rate);
  }
};

}  // namespace wakeloom
