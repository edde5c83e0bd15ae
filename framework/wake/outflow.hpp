#pragma once

#include "framework/wake/velocity_method.hpp"

namespace wakeloom {

// Where and how a wake of particles ends.
class Outflow : public Stateful {
 public:
  // Before and after the particles move through a step, with the bodies at its end.
  virtual void before_step() = 0;
  virtual void after_step() = 0;

  // As of the last step. Vortex lines may end within it, and a remeshing removes what lies beyond it.
  [[nodiscard]] virtual OutflowZone zone() const = 0;
};

// Fades the wake to nothing in the layout's zone, which it needs. Each particle keeps the share cos^2(pi s / 2) of its
// strength, where s is how far through the zone it has come, so the outcome depends neither on the step nor on when it
// is remeshed. The zone keeps its distance from the bodies as they move, and faces the wind that they meet.
std::unique_ptr<Outflow> fading_outflow(const WakeContext& context);

}  // namespace wakeloom
