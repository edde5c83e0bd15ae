#pragma once

#include "framework/interfaces/structure.hpp"
#include "modules/structure/part.hpp"

namespace wakeloom::modules::structure {

// A generalised coordinate.
struct Freedom {
  std::string name;
  double stiffness = 0;
  double damping = 0;
  double frequency = 0;  // rad/s, of its part alone; 0 if it has none
  double reach = 1;      // an amplitude that is large, but over which the equations are still roughly linear
};

// A linear beam with its modes, of which there may be none.
struct Member {
  std::vector<BeamPoint> masses;
  std::vector<Freedom> modes;
  BeamPoint tip{};
};

// All that the equations of motion need, beside the blades.
struct TurbineModel {
  Skeleton skeleton;
  Mechanics mechanics;  // of which the beams are not used
  Member tower{};
  std::vector<BeamPoint> tower_strips{};
  double strip_length = 0;   // m
  double blade_root = 0;     // m from the apex
  double tower_base = 0;     // m above the foot
  double gravity = 0;        // m/s^2
  double settling_time = 0;  // s, over which an extra damping fades
};

// The coordinates are the tower's modes, the generator's azimuth, the shaft's twist, and each blade's modes.
struct TurbineState {
  std::vector<double> values;
  std::vector<double> rates;
  std::vector<double> accelerations;
  // For a two-step method: the length (s) of the last step, or 0 before any, and the rates within it.
  double last_step = 0;
  std::vector<double> last_rates{};
};

// Kane's equations (Kane and Levinson 1985) for the chain of tower, nacelle and drivetrain, with all inertial
// couplings. A subclass adds one kind of blades. The chain's stiffness and damping are integrated by the implicit
// midpoint rule, which has no numerical damping.
class TurbineEquations {
 public:
  TurbineEquations(TurbineModel model, const std::vector<Freedom>& blade_modes);
  virtual ~TurbineEquations() = default;

  // See Structure.
  virtual void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) = 0;
  void place(const Drive& drive, Posture& posture) const;
  [[nodiscard]] std::string strongest_vibration() const;
  void keep(Archive& archive) {
    archive("coordinates", state.values)("velocities", state.rates)("accelerations", state.accelerations);
    archive.if_present("last_step", state.last_step).if_present("last_velocities", state.last_rates);
  }

  // The generalised forces that a motion leaves unbalanced, inertia included.
  virtual void residual(const Drive& drive, const AirLoads& loads, const TurbineState& at, Eigen::VectorXd& forces) = 0;

  [[nodiscard]] const Skeleton& skeleton() const { return model_.skeleton; }
  [[nodiscard]] const std::vector<Freedom>& freedoms() const { return freedoms_; }
  [[nodiscard]] std::size_t generator() const { return generator_; }
  [[nodiscard]] std::size_t blade_modes() const { return blade_modes_; }
  [[nodiscard]] std::size_t first_mode(std::size_t blade) const { return generator_ + 2 + blade * blade_modes_; }

  TurbineState state;  // the accelerations are those of the last step

 protected:
  // The frames' origins are relative to the foot's, and their accelerations leave out those of the coordinates.
  struct Chain {
    Frame foot;
    Frame nacelle;
    Frame shaft;
    Frame rotor;
    Coordinate generator;
    Coordinate azimuth;
    Vec3 top_deflection;
    std::array<Screw, most_modes + 2> screws;  // of the rotor
  };

  [[nodiscard]] Chain chain(const Drive& drive, const TurbineState& at) const;
  [[nodiscard]] Frame blade_frame(const Chain& chain, std::size_t blade) const;
  [[nodiscard]] std::span<const double> of_blade(const std::vector<double>& all, std::size_t blade) const {
    return std::span(all).subspan(first_mode(blade), blade_modes_);
  }
  // Appends the points and sections of one blade, which is turned about its pitch axis.
  virtual void place_blade(std::size_t blade, const Frame& unpitched, const Coordinate& turn,
                           Posture& posture) const = 0;

  // Adds tower, nacelle, hub and generator to the mass matrix and the forces.
  void add_support(const Chain& chain, const Drive& drive, const TurbineState& at);
  // What those leave unbalanced, with the springs of as many coordinates as they have.
  void unbalanced(const TurbineState& at, Eigen::VectorXd& forces) const;
  // For the accelerations of as many coordinates, in a step from `state`.
  void solve(double time, double step, const Drive& drive, std::vector<double>& accelerations);
  // `carried` is the load of the blades on the hub.
  void respond(const Chain& chain, const Drive& drive, const std::vector<double>& accelerations, Wrench carried,
               Response& response) const;
  // Moves `state` to the end of a step, from the rates and accelerations within it.
  void finish(double step, const TurbineState& within);

  TurbineModel model_;
  Eigen::MatrixXd mass_;
  Eigen::VectorXd force_;

 private:
  std::size_t generator_;
  std::size_t blade_modes_;
  std::vector<Freedom> freedoms_;
  std::vector<double> vibration_;  // J: twice the recent kinetic energy of each mode; only for messages
  std::array<Part, 4> parts_;      // tower, nacelle, hub and generator
  Eigen::VectorXd generator_row_;  // of the mass matrix
  double generator_force_ = 0;
  LuDecomposition factors_;
};

}  // namespace wakeloom::modules::structure
