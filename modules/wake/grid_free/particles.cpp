#include "framework/backend/placed_sum.hpp"
#include "framework/bodies/site.hpp"
#include "framework/parameters/module.hpp"
#include "modules/wake/grid_free/flow.hpp"
#include "modules/wake/particles/cost.hpp"
#include "modules/wake/particles/particle_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

class GridFree final : public ParticleWake {
 public:
  explicit GridFree(GridFreeParams params) : params_(std::move(params)) {}

  [[nodiscard]] WakeCost cost(double duration) const override {
    // The share of the box's cells that hold a particle.
    const double filled = scene().site != nullptr && scene().site->hovers() ? 0.65 : 0.4;
    const auto copies = static_cast<double>(Images(layout(), params_.periods).copies().size());
    const double seconds = 3e-6 * cube(params_.kernel->smoothing()) + 1e-7 * copies;
    WakeCost cost =
        estimate_cost(params_, scene(), layout(), duration, {filled * (700 + 100 * copies), filled * seconds, true});
    cost.elements = filled * std::exchange(cost.cells, 0);
    if (params_.far_field->tolerance() == 0) {
      cost.core_seconds_per_step =
          5e-10 * (1 + copies) * square(cost.elements) * params_.integrator->traits().evaluations;
    }
    return cost;
  }

 private:
  [[nodiscard]] const ParticleParams& params() const override { return params_; }
  [[nodiscard]] std::unique_ptr<ParticleFlow> make_flow() override {
    params_.far_field = placed_sum(params_.far_field, scene());
    scene().runs_on_host("wake.mapping");
    return std::make_unique<GridFreeFlow>(params_, scene(), layout());
  }

  GridFreeParams params_;
};

}  // namespace

Module particles() {
  return describe<Wake, GridFree, GridFreeParams>(
      "particles", "Vortex particles that act on each other through a far field (after Dufour et al. 2024).");
}

}  // namespace wakeloom::modules::wake
