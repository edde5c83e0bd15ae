#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "framework/wake/layout.hpp"

namespace wakeloom {

// How a turbulent inflow and a rough ground enter the equation of a wake's vorticity.
//
// The inflow is given, and whatever keeps it so is taken to go on. The wake's vorticity therefore gets only the
// difference that the wake's own velocity makes to each term.
class AmbientTerms {
 public:
  // All these must outlive this object.
  AmbientTerms(const Scene& scene, const Layout& layout, MeshBackend& backend, const SubGridModel& sgs);

  // m^2/s: the fluid's, and that of the inflow's unresolved eddies.
  [[nodiscard]] double viscosity() const { return viscosity_; }

  // Whether `add` does anything.
  [[nodiscard]] bool any() const { return scene_.inflow->turbulent() || wall_coefficient_ > 0; }

  // How many layers around the rate's nodes need a velocity.
  [[nodiscard]] int reach() const { return scene_.inflow->turbulent() ? TurbulenceTerm::reach : 1; }

  // The induced velocity plus all of the inflow but the layout's wind, which keeps the values small. It is valid within
  // the parts, until the next call.
  const Field& with_inflow(const Field& induced, std::span<const Box> parts, double time);

  // Adds the TurbulenceTerm, which has the mean shear too, and the WallStress.
  void add(const Field& induced, const Field& with_inflow, Field& rate);

 private:
  const Scene& scene_;
  const Layout& layout_;
  MeshBackend& backend_;
  double viscosity_;
  double wall_coefficient_;
  Field with_inflow_;
};

}  // namespace wakeloom
