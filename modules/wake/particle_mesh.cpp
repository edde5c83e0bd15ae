#include "framework/parameters/module.hpp"
#include "framework/wake/particle_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

// Particles carry the vorticity, and a mesh gives their velocity, stretching and diffusion.
class ParticleMesh final : public ParticleWake {
 public:
  explicit ParticleMesh(const MeshParams& params) : ParticleWake(particle_mesh_parts(params)) {}
};

}  // namespace

Module particle_mesh() {
  return describe<Wake, ParticleMesh, MeshParams>(
      "particle_mesh",
      "Vortex particles on a mesh that follows them, behind a near wake of sharp filaments (after Saverin 2021).");
}

}  // namespace wakeloom::modules::wake
