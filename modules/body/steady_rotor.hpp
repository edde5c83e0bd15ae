#pragma once

#include "framework/interfaces/body.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "modules/body/steady_air.hpp"

namespace wakeloom::modules::body {

// What a rotor lends to the steady states of its structure.
struct RotorAerodynamics {
  std::function<void(const Posture&, Pose&)> bend;
  std::function<void(const Pose&, std::span<Vec3>)> disturb;  // see Body
};

// A turbine's static equilibria under the loads of momentum theory, and its modes about them.
class SteadyRotor {
 public:
  // All three outlive it.
  SteadyRotor(Structure& structure, const RotorAerodynamics& rotor, const BodySite& site)
      : structure_(structure), rotor_(rotor), site_(site), air_(site.ambient.fluid) {}

  // Leaves the structure in the equilibrium of the inflow at time 0, if there is one.
  bool start(const Drive& drive, SampledLoads& loads);

  // These two leave the structure as it is, and stop all of the drive's motion but the turning.
  std::vector<CoupledMode> modes_at_rest(const Drive& drive);
  // Up to a fifth above a speed (rad/s). Below the drive's own speed the mean wind falls in proportion, so that the
  // angles of attack stay the same.
  BodyTable campbell_table(const Drive& drive, double highest);

 private:
  using Wind = std::function<void(std::span<Vec3>)>;  // at the pose's sections

  bool settle(const Drive& drive, const Wind& wind);
  std::vector<CoupledMode> modes(Drive drive, double speed, const Vec3& wind);

  Structure& structure_;
  const RotorAerodynamics& rotor_;
  const BodySite& site_;
  SteadyAir air_;
  Posture posture_;
  Pose pose_;
};

}  // namespace wakeloom::modules::body
