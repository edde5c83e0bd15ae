#pragma once

#include <memory>

#include "registry/steady/rigid_rotor.hpp"

namespace wakeloom::steady {

// A wake in the frame of the rotor, where it is the root u of residuals R(u, p) = 0 for the design's parameters p.
class SteadyWake {
 public:
  virtual ~SteadyWake() = default;

  // The induced velocities. Throws InputError where the wake's theory fails, and Diverged if no root is found.
  virtual Velocities solve(RigidRotor& rotor) = 0;
  // After `solve`: their derivatives, with a column for each parameter, from du/dp = -(dR/du)^-1 dR/dp.
  virtual Eigen::MatrixXd sensitivity(RigidRotor& rotor) = 0;
};

// The keys of the wake bem that matter in axial flow.
struct MomentumKeys {
  bool tip_loss;
  bool hub_loss;
  bool drag_in_induction;
};
std::unique_ptr<SteadyWake> momentum_wake(const MomentumKeys& keys);

// Likewise for the wake prescribed.
struct HelixKeys {
  std::optional<double> induction;
  std::optional<double> step;  // s; by default, the rotor's
  std::optional<double> age;   // s
  double length;               // m, that the wind travels in the automatic age
};
std::unique_ptr<SteadyWake> helical_wake(const HelixKeys& keys);

// The chain rule for a column of the section loads: its change through changes of the induced velocity, and its change
// for each parameter in a fixed induced flow.
class LoadPartials {
 public:
  LoadPartials(RigidRotor& rotor, const Velocities& induced) : rotor_(rotor), induced_(induced) {
    for (int axis = 0; axis < 3; ++axis) slopes_[axis] = rotor.section_load_slopes(induced, axis);
  }

  [[nodiscard]] Eigen::MatrixXd through(SectionColumn column, const Eigen::MatrixXd& velocities) const;
  [[nodiscard]] Eigen::MatrixXd direct(SectionColumn column);

 private:
  RigidRotor& rotor_;
  const Velocities& induced_;
  std::array<Eigen::MatrixXd, 3> slopes_;
  std::vector<Eigen::MatrixXd> by_variable_;
};

}  // namespace wakeloom::steady
