#include "framework/core/vectorised.hpp"
#include "framework/mesh/eddy_viscosity.hpp"
#include "framework/parameters/module.hpp"

// Eddy viscosities (C h)^2 times a rate, which act on all scales.
namespace wakeloom::modules::sgs {
namespace {

struct MixingLengthParams {
  double constant{};

  void declare(Schema& schema) {
    schema.add("constant", constant,
               {.default_value = "0.17",
                .range = {0, 1},
                .help = "The mixing length over the cell size. The default suits isotropic turbulence (Lilly 1967); "
                        "lower it if vortices spread too fast."});
  }
};

WAKELOOM_VECTORISED void find_magnitude(const TileFlow& flow, double factor, Real* result) {
  const Block::Run run = flow.vorticity.run(flow.ghosts - 1);
  const Real* x = flow.vorticity[0];
  const Real* y = flow.vorticity[1];
  const Real* z = flow.vorticity[2];
  const auto scale = static_cast<Real>(factor);
#pragma omp simd
  for (Index node = run.begin; node < run.end; ++node) {
    result[node] = scale * std::sqrt(x[node] * x[node] + y[node] * y[node] + z[node] * z[node]);
  }
}

template <bool ByStrain>
class MixingLength final : public SubGridModel {
 public:
  explicit MixingLength(const MixingLengthParams& params) : params_(params) {}

  [[nodiscard]] std::optional<EddyViscosity> eddy_viscosity() const override { return viscosity(); }

  [[nodiscard]] std::optional<SubGridOperation> operation() const override {
    return SubGridOperation{SubGridOperation::Form::eddy_diffusion, viscosity()};
  }

  [[nodiscard]] int ghosts() const override { return 2; }

  double add_rate(const TileFlow& flow, Block& spare, Block& rate) const override {
    spare.reset(rate.box(), 1);
    (ByStrain ? find_strain_rate : find_magnitude)(flow, square(params_.constant), spare[0]);
    return add_eddy_diffusion(flow, flow.vorticity, spare, 0, rate);
  }

 private:
  [[nodiscard]] EddyViscosity viscosity() const {
    return {.by_strain = ByStrain ? square(params_.constant) : 0,
            .by_vorticity = ByStrain ? 0 : square(params_.constant)};
  }

  MixingLengthParams params_;
};

}  // namespace

Module smagorinsky() {
  return describe<SubGridModel, MixingLength<true>, MixingLengthParams>(
      "smagorinsky", "An eddy viscosity from the strain rate (Smagorinsky 1963).");
}

Module mansour() {
  return describe<SubGridModel, MixingLength<false>, MixingLengthParams>(
      "mansour", "An eddy viscosity from the vorticity's magnitude (Mansour et al. 1978).");
}

}  // namespace wakeloom::modules::sgs
