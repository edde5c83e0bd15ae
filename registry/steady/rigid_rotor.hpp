#pragma once

#include <Eigen/Core>

#include "framework/bodies/axial_rotor.hpp"

namespace wakeloom::steady {

// What a steady point may change.
struct Design {
  std::vector<double> chord;  // m, at the stations of the blade's file
  std::vector<double> twist;  // rad
  double pitch = 0;           // rad
  double speed = 0;           // rad/s
  double wind = 0;            // m/s
};

// The design's parameters are numbered in this order, with a chord and a twist for each station.
enum class Variable : std::uint8_t { chord, twist, pitch, speed };
inline constexpr std::array variables{Variable::chord, Variable::twist, Variable::pitch, Variable::speed};

// The columns of RigidRotor::section_loads. Thrust and torque are those of the section on all blades.
enum SectionColumn : std::uint8_t { circulation_column, thrust_column, torque_column };

// Velocities at the sections of one blade: all x, then all y, then all z.
using Velocities = Eigen::VectorXd;

inline Vec3 velocity_at(const Velocities& all, Index section) {
  const Index count = all.size() / 3;
  return {all[section], all[count + section], all[2 * count + section]};
}

inline void set_velocity(Eigen::Ref<Velocities> all, Index section, const Vec3& velocity) {
  for (int axis = 0; axis < 3; ++axis) all[axis * (all.size() / 3) + section] = velocity[axis];
}

// A copy of a case's rotor in a wind along its shaft, so that the first blade stands for all.
class RigidRotor final : public AxialRotor {
 public:
  RigidRotor(const AxialRotor& original, const Ambient& ambient);

  [[nodiscard]] const Design& design() const { return design_; }
  [[nodiscard]] std::vector<double> spans() const;
  // Throws InputError.
  void set(const Design& design);

  [[nodiscard]] const Pose& pose() const { return pose_; }
  [[nodiscard]] const Ambient& ambient() const { return ambient_; }
  [[nodiscard]] std::span<const Vec3> onset() const { return onset_; }
  [[nodiscard]] Index sections() const { return static_cast<Index>(pose_.panels); }
  [[nodiscard]] Index parameters() const { return 2 * std::ssize(design_.chord) + 2; }

  // By the body's own model and corrections. `loading` comes in with a first guess, or empty.
  void solve(const Induction& induction, Loading& loading);
  // In a given induced flow, where each depends only on its own section. `loading` receives the rest.
  [[nodiscard]] Eigen::MatrixXd section_loads(const Velocities& induced, Loading& loading);
  [[nodiscard]] Eigen::MatrixXd section_loads(const Velocities& induced);
  // Their derivatives with respect to one component of the section's induced velocity.
  [[nodiscard]] Eigen::MatrixXd section_load_slopes(const Velocities& induced, int axis);

  // Of an explicit function of the pose, with the variable changed at all sections and edges at once. A central
  // difference is good to about 1e-9 here, since nothing is iterated.
  [[nodiscard]] Eigen::MatrixXd derivative(Variable variable, const std::function<Eigen::MatrixXd()>& function);
  // The change of a variable at each section, or at each edge, for a unit of each parameter.
  [[nodiscard]] Eigen::MatrixXd interpolation(Variable variable, bool at_edges) const;

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals, const Ambient& ambient) const override;

 private:
  void lay(Variable nudged, double change);

  Design design_;
  BladeLayout layout_;  // of that design
  Ambient ambient_;
  Vec3 downwind_;
  Pose pose_;
  std::vector<Vec3> onset_;
};

}  // namespace wakeloom::steady
