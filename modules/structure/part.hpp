#pragma once

#include "framework/core/frame.hpp"
#include "framework/core/linear_algebra.hpp"
#include "framework/core/numbers.hpp"
#include "modules/structure/modes.hpp"

namespace wakeloom::modules::structure {

// A frame's partial velocity and partial angular velocity for one generalised coordinate (Kane and Levinson 1985).
struct Screw {
  Vec3 velocity{};  // at the tower's foot
  Vec3 spin{};
};

inline Screw turning_about(const Frame& frame, const Vec3& spin) { return {cross(frame.origin, spin), spin}; }

// A force (N), and its moment (N m) about the tower's foot.
struct Wrench {
  Vec3 force{};
  Vec3 moment{};

  Wrench& operator+=(const Wrench& other) { return *this = {force + other.force, moment + other.moment}; }
  [[nodiscard]] Vec3 moment_about(const Vec3& point) const { return moment - cross(point, force); }
};

// One body's equations in its own frame: for the frame's acceleration, its angular acceleration, and the body's modes.
class Part {
 public:
  // The screws belong to the first coordinates, and the modes start at `first_mode`.
  void start(const Frame& frame, std::span<const Screw> screws, std::size_t first_mode, std::size_t modes,
             double gravity) {
    frame_ = frame;
    modes_ = static_cast<int>(modes);
    weight_ = frame.to_local(Vec3{0, 0, -gravity} - frame.acceleration);
    spin_ = frame.to_local(frame.spin);
    spin_rate_ = frame.to_local(frame.spin_rate);
    mass_.setZero(6 + modes_, 6 + modes_);
    force_.setZero(6 + modes_);
    map_.setZero(6 + modes_, static_cast<Index>(screws.size() + modes));
    coordinates_.clear();
    for (const Screw& screw : screws) {
      const Vec3 velocity = frame.to_local(screw.velocity + cross(screw.spin, frame.origin));
      const Vec3 spin = frame.to_local(screw.spin);
      const auto column = static_cast<Index>(coordinates_.size());
      map_.col(column).head<6>() << velocity.x, velocity.y, velocity.z, spin.x, spin.y, spin.z;
      coordinates_.push_back(column);
    }
    for (int mode = 0; mode < modes_; ++mode) {
      map_(6 + mode, static_cast<Index>(coordinates_.size())) = 1;
      coordinates_.push_back(static_cast<Index>(first_mode) + mode);
    }
  }

  // The amplitudes and rates are those of its modes.
  void add_masses(std::span<const BeamPoint> points, std::span<const double> amplitudes,
                  std::span<const double> rates) {
    Deflected at;
    for (const BeamPoint& point : points) {
      deflect(point, amplitudes, rates, at);
      add_mass(point, at);
    }
  }

  void add_force(const BeamPoint& point, const Deflected& at, const Vec3& force, double torsional_moment) {
    const Vec3 moment = cross(at.position, force) + Vec3{0, 0, torsional_moment};
    for (int axis = 0; axis < 3; ++axis) {
      force_[axis] += force[axis];
      force_[3 + axis] += moment[axis];
    }
    for (int mode = 0; mode < modes_; ++mode)
      force_[6 + mode] += dot(force, at.partials[mode]) + torsional_moment * point.rotation[mode].z;
  }

  // Only the lower triangle of the mass matrix is filled.
  void add_mass(const BeamPoint& point, const Deflected& at) {
    const Vec3& arm = at.position;
    const double mass = point.mass;
    const double inertia = point.torsion_inertia;
    add_force(
        point, at,
        mass * (weight_ - cross(spin_rate_, arm) - cross(spin_, cross(spin_, arm) + 2 * at.velocity) - at.acceleration),
        -inertia * spin_rate_.z);
    for (int row = 0; row < 3; ++row) {
      mass_(row, row) += mass;
      mass_(3 + row, (row + 2) % 3) += mass * arm[(row + 1) % 3];
      mass_(3 + row, (row + 1) % 3) -= mass * arm[(row + 2) % 3];
      mass_(3 + row, 3 + row) += mass * dot(arm, arm);
      for (int column = 0; column <= row; ++column) mass_(3 + row, 3 + column) -= mass * arm[row] * arm[column];
    }
    mass_(5, 5) += inertia;
    for (int mode = 0; mode < modes_; ++mode) {
      const Vec3 momentum = mass * at.partials[mode];
      const double twist = inertia * point.rotation[mode].z;
      const Vec3 turning = cross(arm, momentum) + Vec3{0, 0, twist};
      for (int axis = 0; axis < 3; ++axis) {
        mass_(6 + mode, axis) += momentum[axis];
        mass_(6 + mode, 3 + axis) += turning[axis];
      }
      for (int other = 0; other <= mode; ++other)
        mass_(6 + mode, 6 + other) += dot(momentum, at.partials[other]) + twist * point.rotation[other].z;
    }
  }

  // A mass (kg) at a point, and an inertia (kg m^2) about x.
  void add_rigid(double mass, const Vec3& centre, double inertia) {
    Deflected at{};
    at.position = centre;
    add_mass({.position = centre, .mass = mass}, at);
    const Vec3 moment = -inertia * (Vec3{spin_rate_.x, 0, 0} + cross(spin_, {spin_.x, 0, 0}));
    for (int axis = 0; axis < 3; ++axis) force_[3 + axis] += moment[axis];
    mass_(3, 3) += inertia;
  }

  void assemble(Eigen::MatrixXd& mass, Eigen::VectorXd& force) {
    for (Index row = 0; row < mass_.rows(); ++row) {
      for (Index column = 0; column < row; ++column) mass_(column, row) = mass_(row, column);
    }
    momenta_ = mass_.lazyProduct(map_);
    for (Index row = 0; row < map_.cols(); ++row) {
      force[coordinates_[row]] += map_.col(row).dot(force_);
      for (Index column = 0; column < map_.cols(); ++column)
        mass(coordinates_[row], coordinates_[column]) += map_.col(row).dot(momenta_.col(column));
    }
  }

  // Of all its loads, inertia included.
  [[nodiscard]] Wrench resultant(std::span<const double> accelerations) const {
    std::array<Vec3, 2> load;
    for (int row = 0; row < 6; ++row) {
      double& value = load[row / 3][row % 3] = force_[row];
      for (Index column = 0; column < map_.cols(); ++column)
        value -= momenta_(row, column) * accelerations[coordinates_[column]];
    }
    const Vec3 force = frame_.to_world(load[0]);
    return {force, frame_.to_world(load[1]) + cross(frame_.origin, force)};
  }

  [[nodiscard]] const Frame& frame() const { return frame_; }

 private:
  Frame frame_;
  int modes_ = 0;
  Vec3 weight_;  // m/s^2; this and the next two are in its own axes
  Vec3 spin_;
  Vec3 spin_rate_;
  Eigen::MatrixXd mass_;
  Eigen::VectorXd force_;
  Eigen::MatrixXd map_;  // from the coordinates that move it
  Eigen::MatrixXd momenta_;
  std::vector<Index> coordinates_;
};

}  // namespace wakeloom::modules::structure
