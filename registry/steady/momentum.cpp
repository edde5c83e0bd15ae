#include <fmt/format.h>

#include "framework/blades/annulus.hpp"
#include "registry/steady/steady_wake.hpp"

namespace wakeloom::steady {
namespace {

// Each annulus has one unknown, its inflow angle, and one residual (Ning 2014). So dR/du is diagonal.
class MomentumWake final : public SteadyWake {
 public:
  explicit MomentumWake(const MomentumKeys& keys) : keys_(keys) {}

  Velocities solve(RigidRotor& rotor) override {
    const Design& design = rotor.design();
    if (!rotor.traits().propels && design.speed * rotor.pose().volume.radius < 2 * design.wind)
      throw InputError("a steady point needs a tip-speed ratio of 2 or more; run the case of an idling rotor");
    angles_.resize(rotor.sections());
    for (Index index = 0; index < angles_.size(); ++index) {
      const auto angle = annulus(rotor, index).inflow_angle();
      if (!angle)
        throw Diverged(
            fmt::format("momentum theory has no solution at r = {:.3g} m", rotor.pose().sections[index].span));
      angles_[index] = *angle;
    }
    return balance(rotor, 0).rightCols(3).reshaped();
  }

  Eigen::MatrixXd sensitivity(RigidRotor& rotor) override {
    constexpr double step = 2e-7;  // rad
    const Eigen::MatrixXd by_angle = (balance(rotor, step) - balance(rotor, -step)) / (2 * step);
    const Index count = rotor.sections();
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(3 * count, rotor.parameters());
    for (const Variable variable : variables) {
      const Eigen::MatrixXd partial = rotor.derivative(variable, [&] { return balance(rotor, 0); });
      const Eigen::VectorXd turning = -partial.col(0).cwiseQuotient(by_angle.col(0));
      const Eigen::MatrixXd weights = rotor.interpolation(variable, false);
      for (int axis = 0; axis < 3; ++axis) {
        const Eigen::VectorXd change = partial.col(1 + axis) + by_angle.col(1 + axis).cwiseProduct(turning);
        sum.middleRows(axis * count, count) += change.asDiagonal() * weights;
      }
    }
    return sum;
  }

 private:
  [[nodiscard]] Annulus annulus(const RigidRotor& rotor, Index index) const {
    const AnnulusAxes axes(rotor.pose().sections[index], rotor.pose().volume);
    const Vec3& onset = rotor.onset()[index];
    Annulus found = Annulus::of(rotor.pose(), index, dot(onset, axes.downwind), dot(onset, axes.backwards),
                                rotor.ambient().fluid.kinematic_viscosity);
    if (!keys_.tip_loss) found.tip_exponent = infinity;
    if (!keys_.hub_loss) found.hub_exponent = infinity;
    if (!keys_.drag_in_induction) found.drag_factor = 0;
    return found;
  }

  // A row for each section: the residual, and the induced velocity.
  [[nodiscard]] Eigen::MatrixXd balance(const RigidRotor& rotor, double angle_change) const {
    Eigen::MatrixXd rows(rotor.sections(), 4);
    for (Index index = 0; index < rows.rows(); ++index) {
      const AnnulusAxes axes(rotor.pose().sections[index], rotor.pose().volume);
      const Vec3& onset = rotor.onset()[index];
      const double angle = angles_[index] + angle_change;
      const auto [residual, induction] = annulus(rotor, index).at(angle);
      const double axial = dot(onset, axes.downwind);
      const Vec3 induced = -induction * axial * axes.downwind +
                           (axial * (1 - induction) / std::tan(angle) - dot(onset, axes.backwards)) * axes.backwards;
      rows.row(index) << residual, induced.x, induced.y, induced.z;
    }
    return rows;
  }

  MomentumKeys keys_;
  Eigen::VectorXd angles_;  // rad
};

}  // namespace

std::unique_ptr<SteadyWake> momentum_wake(const MomentumKeys& keys) { return std::make_unique<MomentumWake>(keys); }

}  // namespace wakeloom::steady
