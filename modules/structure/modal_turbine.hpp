#pragma once

#include "modules/structure/turbine_equations.hpp"

namespace wakeloom::modules::structure {

// A turbine whose blades are linear beams. Their stiffness and damping are integrated as the tower's are, and all other
// forces are those at a predicted midpoint.
class ModalTurbine final : public TurbineEquations {
 public:
  // `points` are the skeleton's.
  ModalTurbine(TurbineModel model, Member blade, std::vector<BeamPoint> points);

  void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) override;
  void residual(const Drive& drive, const AirLoads& loads, const TurbineState& at, Eigen::VectorXd& forces) override;

 private:
  void place_blade(std::size_t blade, const Frame& unpitched, const Coordinate& turn, Posture& posture) const override;
  void assemble(const Chain& chain, const Drive& drive, const AirLoads& loads, const TurbineState& at);

  Member blade_;
  std::vector<BeamPoint> points_;
  // Work space.
  TurbineState middle_;
  std::vector<Part> blades_;
  std::vector<Frame> unpitched_;
  std::vector<Deflected> loaded_;
  std::vector<SectionMotion> motions_;
  std::vector<SectionForce> air_;
};

}  // namespace wakeloom::modules::structure
