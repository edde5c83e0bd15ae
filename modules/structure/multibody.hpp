#pragma once

#include <memory>
#include "framework/interfaces/structure.hpp"
#include "modules/structure/modes.hpp"

namespace wakeloom::modules::structure {

// A beam with its modes, of which there may be none.
struct Member {
  std::vector<BeamPoint> masses;
  std::vector<double> stiffness;  // of each mode
  std::vector<double> damping;
  BeamPoint tip{};
};

// All that the equations of motion need.
struct TurbineModel {
  Skeleton skeleton;
  Mechanics mechanics;  // of which the beams are not used
  Member blade{};
  Member tower{};
  std::vector<BeamPoint> points{};  // the skeleton's
  std::vector<BeamPoint> tower_strips{};
  double strip_length = 0;   // m
  double blade_root = 0;     // m from the apex
  double tower_base = 0;     // m above the foot
  double gravity = 0;        // m/s^2
  double settling_time = 0;  // s, over which an extra damping fades
};

// Kane's equations (Kane and Levinson 1985) for the chain of tower, nacelle, drivetrain and blades, with all inertial
// couplings. Stiffness and damping are integrated by the implicit midpoint rule, which has no numerical damping. The
// other forces are those at a predicted midpoint.
class Multibody {
 public:
  explicit Multibody(TurbineModel model);
  Multibody(const Multibody&) = delete;
  Multibody& operator=(const Multibody&) = delete;
  ~Multibody();

  // See Structure.
  void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response);
  void place(const Drive& drive, Posture& posture) const;
  void keep(Archive& archive) {
    archive("coordinates", values_)("velocities", rates_)("accelerations", accelerations_);
  }

 private:
  struct Chain;
  struct Work;

  [[nodiscard]] Chain chain(const Drive& drive, std::span<const double> values, std::span<const double> rates) const;
  [[nodiscard]] Frame blade_frame(const Chain& chain, std::size_t blade) const;
  [[nodiscard]] std::size_t first_mode(std::size_t blade) const {
    return generator_ + 2 + blade * model_.blade.stiffness.size();
  }
  void add_parts(const Chain& chain, const Drive& drive, const AirLoads& loads);
  void solve(double time, double step, const Drive& drive);
  void respond(const Chain& chain, const Drive& drive, Response& response) const;

  TurbineModel model_;
  // The coordinates are the tower's modes, the generator's azimuth, the shaft's twist, and each blade's modes.
  std::size_t generator_;
  std::vector<double> stiffness_;
  std::vector<double> damping_;
  std::vector<double> values_;
  std::vector<double> rates_;
  std::vector<double> accelerations_;  // of the last step
  std::unique_ptr<Work> work_;
};

}  // namespace wakeloom::modules::structure
