#include "framework/wake/remesh_policy.hpp"

#include "framework/bodies/site.hpp"
#include "framework/mesh/differences.hpp"

namespace wakeloom {
namespace {

class RemeshingWhenNeeded final : public RemeshPolicy {
 public:
  RemeshingWhenNeeded(const ParticleParams& params, const WakeContext& context, Handover handover)
      : params_(params),
        scene_(context.scene),
        layout_(context.level.layout()),
        near_wakes_(context.near_wakes),
        handover_(handover) {}

  // Each remeshing smooths the vorticity a little, so it waits until it is needed. None of the limits is a number of
  // steps, so a shorter step does not smooth more.
  [[nodiscard]] bool due(const ParticleAge& age) override {
    const auto overdue = [&](const NearWake& near) { return near.overdue(scene_.clock->time, age.time); };
    if (handover_ == Handover::at_remeshing && std::ranges::any_of(near_wakes_, overdue)) return true;
    if (const auto interval = params_.remesh_interval) return age.steps >= *interval;
    // Strained particles cluster and leave gaps, which adds false enstrophy. A mapping of fifth order smooths a
    // twentieth as much as one of third, so it can remesh before that shows.
    const double strain = params_.remesh_strain.value_or(params_.mapping->highest_moment() >= 4 ? 0.25 : 1);
    constexpr double damping = 2;  // vorticity has diffused through the layer of empty particles
    constexpr double travel = 6;   // cells; filaments wait to be handed over, and faded particles to be removed
    const double cell_size = layout_.grid.cell_size;
    return age.strain >= strain ||
           age.time * laplacian_damping(4) * scene_.fluid.kinematic_viscosity >= damping * square(cell_size) ||
           (!scene_.bodies.empty() && age.time * convection_speed() >= travel * cell_size);
  }

 private:
  // The site's wind or slipstream, or the fastest wind at a body now.
  [[nodiscard]] double convection_speed() const {
    double speed = scene_.site->speed(10 / pi);
    for (const WakeSource& body : scene_.bodies) speed = std::max(speed, norm(relative_wind(scene_, body)));
    return speed;
  }

  const ParticleParams& params_;
  const Scene& scene_;
  const Layout& layout_;
  const NearWakes& near_wakes_;
  Handover handover_;
};

}  // namespace

std::unique_ptr<RemeshPolicy> remeshing_when_needed(const ParticleParams& params, const WakeContext& context,
                                                    Handover handover) {
  return std::make_unique<RemeshingWhenNeeded>(params, context, handover);
}

}  // namespace wakeloom
