#pragma once

#include "framework/fields/box.hpp"
#include "framework/interfaces/lifting_body.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom {

// How one body enters the flow of a wake of particles: as bound vortex rings, or as a body force with its correction.
// It is made from a CouplingSite (framework/wake/coupling_site.hpp). Positions are relative to the grid's origin.
class Coupling : public Stateful {
 public:
  // On entry `induction.base` is the velocity that the flow induces at the points of the body's surface. Completes the
  // induction. The couplings of several bodies may be called at once.
  virtual void complete_induction(std::span<const Vec3> points, Induction& induction) = 0;

  // Takes this step's circulation and forces.
  virtual void shed(const Loading& loading) = 0;

  // Whether it adds vorticity to the mesh. The wake is then remeshed at every step.
  [[nodiscard]] virtual bool has_source() const { return false; }

  // The vorticity that the last loads made over the step that has just been taken; null without a source.
  [[nodiscard]] virtual const Particles* source_of_step() { return nullptr; }

  // The nodes at which it needs the velocity, beside those around its filaments.
  [[nodiscard]] virtual Box reach() const { return {}; }
};

}  // namespace wakeloom
