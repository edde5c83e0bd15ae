#pragma once

#include <span>
#include <vector>

#include "framework/blades/pose.hpp"

namespace wakeloom {

struct Fluid {
  double density = 0;              // kg/m^3
  double kinematic_viscosity = 0;  // m^2/s
};

// The velocity that the wake and all bodies induce at one body's control points, as a function of this step's
// circulations: at point i it is base[i] + sum over j of influence[i * count + j] * circulation[j].
struct Induction {
  std::vector<Vec3> base;       // m/s
  std::vector<Vec3> influence;  // 1/m
};

struct SectionLoad {
  double circulation = 0;      // m^2/s, positive about the section's spanwise axis
  double angle_of_attack = 0;  // rad
  double lift_coefficient = 0;
  double drag_coefficient = 0;
  Vec3 force;  // N/m
};

// Turns the flow at a body's sections into circulation and forces.
class LiftingBody {
 public:
  static constexpr const char* kind = "lifting_body";
  virtual ~LiftingBody() = default;

  // `onset` is the inflow less the section's own motion. `loads` comes in as the last step left it.
  // Returns false if the circulation did not converge; `loads` then holds the best attempt.
  virtual bool solve(const Pose& pose, std::span<const Vec3> onset, const Induction& induction, const Fluid& fluid,
                     std::span<SectionLoad> loads) = 0;
};

}  // namespace wakeloom
