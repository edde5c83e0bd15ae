#pragma once

#include "framework/wake/outflow.hpp"
#include "framework/wake/remesh_policy.hpp"

namespace wakeloom {

// The parts of which a ParticleWake is composed. Each is made when the wake is attached, once for each patch of a
// nested mesh, and may throw KeyError.
struct WakeParts {
  template <class Part>
  using Maker = std::function<std::unique_ptr<Part>(const WakeContext&)>;

  std::shared_ptr<const ParticleParams> params;
  bool periodic = false;  // whether an axis is periodic unless the case says otherwise
  std::function<std::unique_ptr<MeshBackend>(const Scene&, const MeshGeometry&)> backend{};
  // See CouplingSite. A wake without one takes no body forces.
  std::function<std::unique_ptr<PoissonSolver>(const Grid&)> unbounded_solver{};
  Maker<VelocityMethod> velocity{};
  Maker<RemeshPolicy> remeshing{};
  Maker<Outflow> outflow = fading_outflow;  // only if there are bodies, and for the coarsest patch
  LevelParams levels{.count = 1};
  std::function<std::unique_ptr<PoissonSolver>(MeshLevel&)> level_solver{};  // only for several levels
};

// The parts of the wake particle_mesh. A plugin may start from them, and replace some.
WakeParts particle_mesh_parts(const MeshParams& params);

}  // namespace wakeloom
