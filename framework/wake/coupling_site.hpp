#pragma once

#include "framework/interfaces/coupling.hpp"
#include "framework/wake/near_wake.hpp"

namespace wakeloom {

// What a wake of particles offers to the Coupling of one body. What it refers to outlives the coupling.
struct CouplingSite {
  const WakeSource& body;
  const Scene& scene;
  const ParticleParams& params;
  const Layout& layout;
  NearWakes& near_wakes;  // to which the coupling may add its own
  // Makes a solver for the wake's cells and kernel, without boundaries. Empty in a wake that takes no body forces.
  std::function<std::unique_ptr<PoissonSolver>()> unbounded_solver;
};

// The coupling that the body's model asks for. By default that is bound vortex rings, which shed a near wake.
std::unique_ptr<Coupling> couple(const CouplingSite& site);

}  // namespace wakeloom
