#pragma once

#include "modules/structure/exact_blade.hpp"

namespace wakeloom::modules::structure {

// A turbine whose blades are geometrically exact beams. A step solves the whole turbine's equations at its middle, by
// Newton's method. That is a one-leg method, which evaluates them at (y[n] + y[n+1]) / 2 + e (y[n+1] - 2 y[n] +
// y[n-1]). Each blade mode has its own e: 0 where the step resolves the mode, and up to 1/16 where it does not. Any
// such mixture is second-order accurate, and stable at any step for a linear system.
class BeamTurbine final : public TurbineEquations {
 public:
  BeamTurbine(TurbineModel model, BeamMesh mesh);
  BeamTurbine(const BeamTurbine&) = delete;
  BeamTurbine& operator=(const BeamTurbine&) = delete;
  ~BeamTurbine() override = default;

  void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) override;
  void residual(const Drive& drive, const AirLoads& loads, const TurbineState& at, Eigen::VectorXd& forces) override;

 private:
  // A blade, and its equations condensed onto the hub's six accelerations.
  struct Condensed {
    ExactBlade beam;
    Frame unpitched{};
    Eigen::Matrix<double, 6, Eigen::Dynamic> screws{};  // of the hub, for each coordinate of the support
    Eigen::VectorXd forces{};                           // see ExactBlade::find_forces; less the modes' own springs
    Eigen::MatrixXd matrix{};                           // of the modes
    LuDecomposition factors{};
    Eigen::Matrix<double, 6, Eigen::Dynamic> reaction{};   // the hub's rows of the inertia, for the modes
    Eigen::Matrix<double, Eigen::Dynamic, 6> following{};  // minus the modes' accelerations, for the hub's
    Matrix6 inertia{};                                     // that the hub feels
    Eigen::VectorXd change{};                              // of the modes' accelerations
    Vector6 load{};                                        // on the hub
  };

  void place_blade(std::size_t blade, const Frame& unpitched, const Coordinate& turn, Posture& posture) const override;
  void move_blades(const Chain& chain, const Drive& drive, const TurbineState& at);
  void find_forces(const AirLoads& loads, const TurbineState& at);
  void assemble_support(const Chain& chain, const Drive& drive, const TurbineState& at);
  void differentiate_air(double step, const AirLoads& loads);
  void condense(double step);
  // One iteration. Returns the square of its relative size.
  double improve(double time, double step, const Drive& drive);
  void follow_accelerations(double step);
  void report(const Chain& chain, const Drive& drive, Response& response) const;

  BeamMesh mesh_;
  std::vector<Condensed> blades_;
  // Work space.
  mutable ExactBlade placed_;  // with all the skeleton's points
  TurbineState within_;
  std::vector<double> thetas_;  // 1/2 + e
  Eigen::MatrixXd support_mass_;
  Eigen::VectorXd support_force_;
  std::vector<double> support_accelerations_;
  std::vector<SectionMotion> motions_;
  std::vector<SectionMotion> nudged_;
  std::vector<SectionForce> air_;
  std::vector<SectionForce> nudged_air_;
  std::vector<AirInertia> air_inertia_;
};

}  // namespace wakeloom::modules::structure
