#pragma once

#include "framework/interfaces/wake.hpp"
#include "modules/wake/particle_mesh/outflow.hpp"
#include "modules/wake/particle_mesh/params.hpp"

namespace wakeloom::modules::wake {

// Measured: fields, particles with three registers, patches and the Poisson solver's spectra, with every cell filled.
inline constexpr double bytes_per_cell = 45 * sizeof(Real);

// Where the mesh lies in a scene.
struct Layout {
  Grid grid;
  std::optional<Box> domain;       // if it is fixed
  std::optional<Outflow> outflow;  // if there are bodies
  Vec3 wind;                       // m/s

  // The nodes that may hold vorticity.
  [[nodiscard]] Box limits() const;

  // The nodes within bounds given in the case's axes.
  [[nodiscard]] Box nodes_within(const Bounds& bounds) const;
};

// These throw KeyError.
Layout lay_out(const ParticleMeshParams& params, const Scene& scene);
WakeCost estimate_cost(const ParticleMeshParams& params, const Scene& scene, const Layout& layout, double duration);

}  // namespace wakeloom::modules::wake
