#include "framework/mesh/eddy_viscosity.hpp"

#include "framework/core/vectorised.hpp"
#include "framework/mesh/stencils.hpp"

namespace wakeloom {
namespace {

// result = factor * sqrt(2 S:S), with differences over two cells.
WAKELOOM_VECTORISED void strain_rate(const Block& velocity, int layers, Real factor, Real* result) {
  const Real* u = velocity[0];
  const Real* v = velocity[1];
  const Real* w = velocity[2];
  const Index y = velocity.strides()[1];
  const Index z = velocity.strides()[2];
  for_each_inner(velocity, layers, [=](Index node) WAKELOOM_INLINE {
    result[node] = factor * std::sqrt(strain_squared(u, v, w, node, y, z));
  });
}

// Adds d/dx_j [nu (d w_i/dx_j + d w_j/dx_i)] to component i (Saverin 2021, eqs. 2.28 and 2.31).
WAKELOOM_VECTORISED void add_divergence(const Block& diffused, const Real* nu, int layers, int component, Real* rate) {
  const Real* own = diffused[component];
  const Real* next = diffused[(component + 1) % 3];
  const Real* last = diffused[(component + 2) % 3];
  const Index i = diffused.strides()[component];
  const Index j = diffused.strides()[(component + 1) % 3];
  const Index k = diffused.strides()[(component + 2) % 3];
  for_each_inner(diffused, layers,
                 [=](Index node) WAKELOOM_INLINE { rate[node] += eddy_diffusion(own, next, last, nu, node, i, j, k); });
}

}  // namespace

void find_strain_rate(const TileFlow& flow, double factor, Real* result) {
  strain_rate(flow.velocity, flow.ghosts - 1, static_cast<Real>(factor / (2 * flow.cell_size)), result);
}

double add_eddy_diffusion(const TileFlow& flow, const Block& diffused, const Block& spare, int viscosity, Block& rate) {
  for (int component = 0; component < 3; ++component) {
    add_divergence(diffused, spare[viscosity], flow.ghosts, component, rate[component]);
  }
  constexpr double shortest_wave = 16;  // 4 along each of two axes, and twice that along the component's own
  return shortest_wave * spare.largest(viscosity, flow.ghosts);
}

}  // namespace wakeloom
