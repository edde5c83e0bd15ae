#include "framework/backend/host/host_mesh.hpp"
#include "framework/core/vectorised.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/mesh/stencils.hpp"

namespace wakeloom {
namespace {

struct TurbulenceWork {
  Block induced;
  Block inflow;  // comes in with the induced velocity
  Block lamb;    // m u x W, over the cell size
};

// Leaves the rate in `work.inflow`.
WAKELOOM_VECTORISED void find_turbulence_rate(TurbulenceWork& work, Real per_area, Real weak_squared) {
  constexpr int order = TurbulenceTerm::order;
  const Index y = work.lamb.strides()[1];
  const Index z = work.lamb.strides()[2];
  // All these blocks have one layout.
  const Index next = work.lamb[1] - work.lamb[0];
  const Real* induced = work.induced[0];
  Real* inflow = work.inflow[0];
  Real* lamb = work.lamb[0];
#pragma omp simd
  for (Index node = 0; node < 3 * next; ++node) inflow[node] -= induced[node];
  const auto slope = [=](const Real* vectors, int component, Index node, Index stride)
                         WAKELOOM_INLINE { return first_difference<order>(vectors + component * next, node, stride); };
  for_each_inner(work.lamb, order / 2, [=](Index node) WAKELOOM_INLINE {
    const Real omega_x = slope(inflow, 2, node, y) - slope(inflow, 1, node, z);
    const Real omega_y = slope(inflow, 0, node, z) - slope(inflow, 2, node, 1);
    const Real omega_z = slope(inflow, 1, node, 1) - slope(inflow, 0, node, y);
    const Real u = induced[node];
    const Real v = induced[node + next];
    const Real w = induced[node + 2 * next];
    const Real weight = per_area * interaction_weight(u * u + v * v + w * w, weak_squared);
    lamb[node] = weight * (v * omega_z - w * omega_y);
    lamb[node + next] = weight * (w * omega_x - u * omega_z);
    lamb[node + 2 * next] = weight * (u * omega_y - v * omega_x);
  });
  Real* rate = inflow;
  for_each_inner(work.lamb, order, [=](Index node) WAKELOOM_INLINE {
    rate[node] = slope(lamb, 2, node, y) - slope(lamb, 1, node, z);
    rate[node + next] = slope(lamb, 0, node, z) - slope(lamb, 2, node, 1);
    rate[node + 2 * next] = slope(lamb, 1, node, 1) - slope(lamb, 0, node, y);
  });
}

}  // namespace

void HostMesh::add_turbulence(const TurbulenceTerm& term, Field& rate) {
  parallel_for(rate.tiles().size(), [&](std::size_t tile) {
    thread_local TurbulenceWork work;
    const Box region = rate.used()[tile].grown(TurbulenceTerm::reach);
    term.induced.read(region, Quantity::velocity, work.induced, boundaries());
    term.velocity.read(region, Quantity::velocity, work.inflow, boundaries());
    work.lamb.reset(region);
    find_turbulence_rate(work, static_cast<Real>(1 / square(cell_size())), static_cast<Real>(square(term.weak_speed)));
    add_to_used_nodes(work.inflow, tile, rate);
  });
}

}  // namespace wakeloom
