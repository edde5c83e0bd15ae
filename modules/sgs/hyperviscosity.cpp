#include "framework/core/vectorised.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/mesh/eddy_viscosity.hpp"
#include "framework/mesh/stencils.hpp"
#include "framework/parameters/module.hpp"
#include "modules/sgs/ambient.hpp"

namespace wakeloom::modules::sgs {
namespace {

struct HyperviscosityParams {
  double constant{};
  std::optional<double> time_scale;
  double ambient_constant{};

  void declare(Schema& schema) {
    schema.add(
        "constant", constant,
        {.default_value = "0.025", .range = {0, 100}, .help = "C in the rate -(C / T) (h^2 laplacian)^2 omega."});
    schema.add("time_scale", time_scale,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "T, such as R^2 / circulation for a ring. auto is one over the local strain rate."});
    declare_ambient_constant(schema, ambient_constant);
    schema.without_effect({"time_scale"}, [this] { return constant == 0; }, "with a constant of 0");
  }
};

// rate -= L(weight L(vorticity)), where L is the seven-point Laplacian. With the weight between them, the model keeps
// circulation and never adds enstrophy.
WAKELOOM_VECTORISED void subtract_bilaplacian(const TileFlow& flow, int component, const Real* weight, Real* inner,
                                              Real* rate) {
  const Real* vorticity = flow.vorticity[component];
  const Index y = flow.vorticity.strides()[1];
  const Index z = flow.vorticity.strides()[2];
  const Block::Run around = flow.vorticity.run(flow.ghosts - 1);
  const Block::Run tile = flow.vorticity.run(flow.ghosts);
#pragma omp simd
  for (Index node = around.begin; node < around.end; ++node)
    inner[node] = weight[node] * seven_point_laplacian(vorticity, node, y, z);
#pragma omp simd
  for (Index node = tile.begin; node < tile.end; ++node) rate[node] -= seven_point_laplacian(inner, node, y, z);
}

class Hyperviscosity final : public SubGridModel {
 public:
  explicit Hyperviscosity(const HyperviscosityParams& params) : params_(params) {}

  // For long waves, I - G is -h^2 laplacian / 4.
  [[nodiscard]] std::optional<EddyViscosity> eddy_viscosity() const override {
    const double factor = 4 * params_.constant;
    return EddyViscosity{params_.time_scale ? 0 : factor, 0, factor / params_.time_scale.value_or(infinity), 1};
  }

  [[nodiscard]] std::optional<SubGridOperation> operation() const override {
    return SubGridOperation{SubGridOperation::Form::bilaplacian,
                            {.by_strain = params_.time_scale ? 0 : params_.constant,
                             .rate = params_.constant / params_.time_scale.value_or(infinity)}};
  }

  [[nodiscard]] double ambient_constant() const override { return params_.ambient_constant; }
  [[nodiscard]] int ghosts() const override { return 2; }

  double add_rate(const TileFlow& flow, Block& spare, Block& rate) const override {
    spare.reset(rate.box(), 2);
    if (params_.time_scale) {
      std::fill_n(spare[0], rate.box().count(), static_cast<Real>(params_.constant / *params_.time_scale));
    } else {
      find_strain_rate(flow, params_.constant, spare[0]);
    }
    for (int component = 0; component < 3; ++component) {
      subtract_bilaplacian(flow, component, spare[0], spare[1], rate[component]);
    }
    return square(laplacian_damping(2)) * spare.largest(0, flow.ghosts);
  }

 private:
  HyperviscosityParams params_;
};

}  // namespace

Module hyperviscosity() {
  return describe<SubGridModel, Hyperviscosity, HyperviscosityParams>(
      "hyperviscosity", "Damps by the fourth derivative, so mainly the shortest waves (Cocle et al. 2008).");
}

}  // namespace wakeloom::modules::sgs
