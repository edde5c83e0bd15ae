#include "framework/core/vectorised.hpp"
#include "framework/mesh/eddy_viscosity.hpp"
#include "framework/mesh/stencils.hpp"
#include "framework/parameters/module.hpp"
#include "modules/sgs/ambient.hpp"

namespace wakeloom::modules::sgs {
namespace {

struct RvmParams {
  int order{};
  std::optional<double> constant;
  double ambient_constant{};

  void declare(Schema& schema) {
    schema.add(
        "order", order,
        {.default_value = "2",
         .range = {1, 8},
         .help = "How often the high-pass filter is applied. A higher order spares more of the resolved scales."});
    schema.add(
        "constant", constant,
        {.default_value = "auto",
         .range = {0, 1},
         .help = "The eddy viscosity over cell size squared times strain rate. auto is 0.0476 for order 2, and for "
                 "another order dissipates as much of a Kolmogorov spectrum."});
    declare_ambient_constant(schema, ambient_constant);
    schema.without_effect({"order"}, [this] { return constant == 0.0; }, "with a constant of 0");
  }
};

// Up to a factor, the integral of k^2 E(k) (1 - G)^order over the resolved waves, with E = k^(-5/3).
double kolmogorov_dissipation(int order) {
  constexpr int steps = 24;
  double sum = 0;
  for_each_node({{}, {steps, steps, steps}}, [&](const Node& node) {
    const Vec3 k = pi / steps * (Grid{}.local(node) + Vec3{0.5, 0.5, 0.5});
    const double passed = 1 - square(std::cos(k.x / 2) * std::cos(k.y / 2) * std::cos(k.z / 2));
    if (norm(k) < pi) sum += std::pow(norm(k), -5. / 3) * std::pow(passed, order);
  });
  return sum;
}

using Strides = std::array<Index, 3>;

// The components of the work space.
enum Spare : std::uint8_t { small_scales = 0, viscosity = 3, first_pass, second_pass, spare_components };

// result = (I - G) values, where G is the filter [1/4 1/2 1/4] along each axis. Valid one layer further in than
// `values`, which it may replace.
WAKELOOM_VECTORISED void high_pass(const Real* values, Block::Run valid, Strides strides, Block& spare, Real* result) {
  Real* first = spare[first_pass];
  Real* second = spare[second_pass];
  const Index y = strides[1];
  const Index z = strides[2];
#pragma omp simd
  for (Index node = valid.begin + z; node < valid.end - z; ++node) {
    first[node] = binomial(values, node, z);
  }
#pragma omp simd
  for (Index node = valid.begin + z + y; node < valid.end - z - y; ++node) {
    second[node] = binomial(first, node, y);
  }
#pragma omp simd
  for (Index node = valid.begin + z + y + 1; node < valid.end - z - y - 1; ++node) {
    result[node] = values[node] - Real{1} / 64 * binomial(second, node, 1);
  }
}

// The regularised variational multiscale model (Jeanmart and Winckelmans 2007; Cocle et al. 2009): Smagorinsky's eddy
// viscosity, acting only on the small scales (I - G)^n omega, so that laminar vortex cores hardly spread.
class Rvm final : public SubGridModel {
 public:
  explicit Rvm(const RvmParams& params)
      : order_(params.order),
        constant_(params.constant.value_or(0.0476 * kolmogorov_dissipation(2) / kolmogorov_dissipation(params.order))),
        ambient_constant_(params.ambient_constant) {}

  [[nodiscard]] std::optional<EddyViscosity> eddy_viscosity() const override {
    return EddyViscosity{.by_strain = constant_, .high_passes = order_};
  }

  [[nodiscard]] std::optional<SubGridOperation> operation() const override {
    return SubGridOperation{SubGridOperation::Form::eddy_diffusion, {.by_strain = constant_, .high_passes = order_}};
  }

  [[nodiscard]] double ambient_constant() const override { return ambient_constant_; }
  [[nodiscard]] int ghosts() const override { return order_ + 1; }

  double add_rate(const TileFlow& flow, Block& spare, Block& rate) const override {
    spare.reset(rate.box(), spare_components);
    for (int component = 0; component < 3; ++component) {
      Real* filtered = spare[small_scales + component];
      for (int pass = 0; pass < order_; ++pass) {
        high_pass(pass == 0 ? flow.vorticity[component] : filtered, rate.run(flow.ghosts - ghosts() + pass),
                  rate.strides(), spare, filtered);
      }
    }
    find_strain_rate(flow, constant_, spare[viscosity]);
    return add_eddy_diffusion(flow, spare, spare, viscosity, rate);
  }

 private:
  int order_;
  double constant_;
  double ambient_constant_;
};

}  // namespace

Module rvm() {
  return describe<SubGridModel, Rvm, RvmParams>(
      "rvm", "The regularised variational multiscale model: an eddy viscosity on the smallest scales only.");
}

}  // namespace wakeloom::modules::sgs
