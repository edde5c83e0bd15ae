#include "framework/core/vectorised.hpp"
#include "framework/interfaces/sgs.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::sgs {
namespace {

struct Params {
  double constant{};

  void declare(Schema& schema) {
    schema.add("constant", constant,
               {.default_value = "0.0476",
                .range = {0, 1},
                .help = "The eddy viscosity over cell size squared times strain rate."});
  }
};

using Strides = std::array<Index, 3>;

// The components of the work space.
enum Spare : std::uint8_t { small_scales = 0, viscosity = 3, once_filtered, first_pass, second_pass, spare_components };

// result = (I - G) values, where G is the filter [1/4 1/2 1/4] along each axis. Valid one layer further in than
// `values`.
WAKELOOM_VECTORISED void high_pass(const Real* values, Block::Run valid, Strides strides, Block& spare, Real* result) {
  Real* first = spare[first_pass];
  Real* second = spare[second_pass];
  const Index y = strides[1];
  const Index z = strides[2];
#pragma omp simd
  for (Index node = valid.begin + z; node < valid.end - z; ++node) {
    first[node] = values[node - z] + 2 * values[node] + values[node + z];
  }
#pragma omp simd
  for (Index node = valid.begin + z + y; node < valid.end - z - y; ++node) {
    second[node] = first[node - y] + 2 * first[node] + first[node + y];
  }
#pragma omp simd
  for (Index node = valid.begin + z + y + 1; node < valid.end - z - y - 1; ++node) {
    result[node] = values[node] - Real{1} / 64 * (second[node - 1] + 2 * second[node] + second[node + 1]);
  }
}

// result = factor * sqrt(2 S:S), with differences over two cells.
WAKELOOM_VECTORISED void strain_rate(const Block& velocity, Block::Run run, Real factor, Real* result) {
  const Real* u = velocity[0];
  const Real* v = velocity[1];
  const Real* w = velocity[2];
  const Index y = velocity.strides()[1];
  const Index z = velocity.strides()[2];
#pragma omp simd
  for (Index node = run.begin; node < run.end; ++node) {
    const auto across = [node](const Real* values, Index stride) {
      return values[node + stride] - values[node - stride];
    };
    const Real normal = square(across(u, 1)) + square(across(v, y)) + square(across(w, z));
    const Real shear =
        square(across(u, y) + across(v, 1)) + square(across(u, z) + across(w, 1)) + square(across(v, z) + across(w, y));
    result[node] = factor * std::sqrt(2 * normal + shear);
  }
}

// Adds d/dx_j [nu (d omega_i/dx_j + d omega_j/dx_i)] to component i, as differences of fluxes, which keep circulation.
WAKELOOM_VECTORISED void add_divergence(const Block& spare, Block::Run run, int component, Real* rate) {
  const Real* nu = spare[viscosity];
  const Real* own = spare[small_scales + component];
  const Real* next = spare[small_scales + (component + 1) % 3];
  const Real* last = spare[small_scales + (component + 2) % 3];
  const Index i = spare.strides()[component];
  const Index j = spare.strides()[(component + 1) % 3];
  const Index k = spare.strides()[(component + 2) % 3];
#pragma omp simd
  for (Index node = run.begin; node < run.end; ++node) {
    const auto direct = [=](Index along) {
      return (nu[node + along] + nu[node]) * (own[node + along] - own[node]) -
             (nu[node - along] + nu[node]) * (own[node] - own[node - along]);
    };
    const auto transposed = [=](const Real* other, Index along) {
      return nu[node + along] * (other[node + along + i] - other[node + along - i]) -
             nu[node - along] * (other[node - along + i] - other[node - along - i]);
    };
    rate[node] += direct(i) + (direct(j) + direct(k)) / 2 + (transposed(next, j) + transposed(last, k)) / 4;
  }
}

// The regularised variational multiscale model (Jeanmart and Winckelmans 2007; Cocle et al. 2009): Smagorinsky's eddy
// viscosity, acting only on the small scales (I - G)^2 omega, so that laminar vortex cores hardly spread.
class Rvm final : public SubGridModel {
 public:
  explicit Rvm(const Params& params) : params_(params) {}

  [[nodiscard]] int ghosts() const override { return 3; }

  double add_rate(const TileFlow& flow, Block& spare, Block& rate) const override {
    spare.reset(rate.box(), spare_components);
    const int tile = flow.ghosts;
    for (int component = 0; component < 3; ++component) {
      high_pass(flow.vorticity[component], rate.run(tile - 3), rate.strides(), spare, spare[once_filtered]);
      high_pass(spare[once_filtered], rate.run(tile - 2), rate.strides(), spare, spare[small_scales + component]);
    }
    // nu / h^2, so that the divergence can be taken in cells.
    strain_rate(flow.velocity, rate.run(tile - 1), static_cast<Real>(params_.constant / (2 * flow.cell_size)),
                spare[viscosity]);
    for (int component = 0; component < 3; ++component)
      add_divergence(spare, rate.run(tile), component, rate[component]);
    constexpr double shortest_wave = 16;  // 4 along each of two axes, and twice that along the component's own
    return shortest_wave * spare.largest(viscosity, tile);
  }

 private:
  Params params_;
};

}  // namespace

Module rvm() {
  return describe<SubGridModel, Rvm, Params>(
      "rvm", "The regularised variational multiscale model: an eddy viscosity on the smallest scales only.");
}

}  // namespace wakeloom::modules::sgs
