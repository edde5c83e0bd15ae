// A sub-grid model as a plugin. docs/extending.md walks through it.
#include "framework/mesh/eddy_viscosity.hpp"
#include "framework/parameters/plugin.hpp"

namespace {

using namespace wakeloom;

struct Params {
  double constant{};

  void declare(Schema& schema) {
    schema.add("constant", constant,
               {.default_value = "0.3", .range = {0, 2}, .help = "The mixing length over the cell size."});
  }
};

// The eddy viscosity (C h)^3 |grad omega|, which is large where the vorticity changes from cell to cell.
class Leith final : public SubGridModel {
 public:
  explicit Leith(const Params& params) : constant_(params.constant) {}

  // One layer for the gradient, and one for the divergence of the flux.
  [[nodiscard]] int ghosts() const override { return 2; }

  double add_rate(const TileFlow& flow, Block& spare, Block& rate) const override {
    spare.reset(rate.box(), 1);
    const Block::Run run = rate.run(flow.ghosts - 1);
    for (Index node = run.begin; node < run.end; ++node) {
      Real sum = 0;
      for (int component = 0; component < 3; ++component) {
        const Real* values = flow.vorticity[component];
        for (const Index stride : rate.strides()) sum += square(values[node + stride] - values[node - stride]);
      }
      spare[0][node] = static_cast<Real>(cube(constant_) / 2) * std::sqrt(sum);  // the viscosity over h^2
    }
    return add_eddy_diffusion(flow, flow.vorticity, spare, 0, rate);
  }

 private:
  double constant_;
};

}  // namespace

WAKELOOM_PLUGIN(describe<SubGridModel, Leith, Params>("leith",
                                                      "An eddy viscosity from the gradient of the vorticity."));
