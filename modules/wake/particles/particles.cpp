#include "framework/backend/backend.hpp"
#include "framework/backend/host/host_mesh.hpp"
#include "framework/parameters/module.hpp"
#include "framework/wake/particle_wake.hpp"
#include "modules/wake/particles/summed_velocity.hpp"

namespace wakeloom::modules::wake {
namespace {

// The sums take nearly all the time, so only they go to the scene's back end. The mesh is host code.
WakeParts grid_free_parts(const GridFreeParams& params) {
  const auto own = std::make_shared<GridFreeParams>(params);
  return {
      .params = own,
      .backend =
          [](const Scene& scene, const MeshGeometry& geometry) {
            scene.backend->place_host_code("wake.mapping");
            return std::make_unique<HostMesh>(geometry);
          },
      .velocity =
          [own](const WakeContext& context) {
            own->far_field = context.scene.backend->place(own->far_field, "wake.far_field");
            return std::make_unique<SummedVelocity>(*own, context);
          },
      .remeshing =
          [own](const WakeContext& context) { return remeshing_when_needed(*own, context, Handover::at_each_step); }};
}

class GridFree final : public ParticleWake {
 public:
  explicit GridFree(const GridFreeParams& params) : ParticleWake(grid_free_parts(params)) {}
};

}  // namespace

Module particles() {
  return describe<Wake, GridFree, GridFreeParams>(
      "particles", "Vortex particles that act on each other through a far field (after Dufour et al. 2024).");
}

}  // namespace wakeloom::modules::wake
