#include "modules/wake/particles/cost.hpp"

#include <fmt/format.h>

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"
#include "modules/wake/particles/initial.hpp"

namespace wakeloom::modules::wake {
namespace {

// The share of the wake's speed that the rotor has to give it: 1 in hover, and 0 in a wind that carries it away.
double hover_share(const Site& site) {
  return site.hovers() ? 1 - norm(site.members()[site.reference_index()].wind) / site.speed() : 0;
}

// The space that a body's wake may come to fill.
Bounds wake_bounds(const WakeSource& body, const Site& site, const Layout& layout, const OutflowZone& outflow,
                   double duration) {
  const SweptVolume& volume = body.traits->volume;
  const Vec3 direction = outflow.direction;
  const double to_end = outflow.end - dot(volume.centre - layout.grid.origin, direction);
  const double travel = std::min(to_end, site.speed() * duration);
  // A rotor's wake expands, breaks down and goes on spreading, and the mesh smears it by some cells.
  const double diameter = body.traits->diameter;
  // In hover nothing carries the starting vortex off, and it grows for as long as the slipstream feeds it.
  const double fed = hover_share(site) * std::min(site.speed() * duration, 3 * to_end);
  const double behind_rotor = 0.07 * diameter + 0.05 * travel + 0.14 * fed + 4 * layout.grid.cell_size;
  const Bounds spread = around_circle({}, direction, body.traits->revolution ? behind_rotor : 0.3 * diameter, 0);
  const Bounds near{volume.bounds().min + spread.min, volume.bounds().max + spread.max};
  return joined(near, {near.min + travel * direction, near.max + travel * direction});
}

double cells_along(const Bounds& bounds, const Layout& layout, int axis) {
  constexpr int fringe = 8;
  return layout.fixed(axis) ? layout.limits.size(axis)
                            : (bounds.max[axis] - bounds.min[axis]) / layout.grid.cell_size + fringe;
}

double cells_within(const Bounds& bounds, const Layout& layout) {
  return cells_along(bounds, layout, 0) * cells_along(bounds, layout, 1) * cells_along(bounds, layout, 2);
}

// A thinner slab would fetch more layers than it owns.
void check_slabs(double cells, int ranks, const ParticleParams& params) {
  const int ghosts = std::max(params.difference_order, params.sgs->ghosts());
  if (cells >= ghosts * ranks) return;
  throw KeyError(
      "wake",
      fmt::format("its {:.0f} cells along x give {} ranks slabs thinner than their {} ghost layers; use at most {:.0f} "
                  "ranks, with more threads each, or smaller cells",
                  cells, ranks, ghosts, std::max(1.0, std::floor(cells / ghosts))));
}

// The device's solver stores the doubled box, in a buffer for each component, on lengths about a tenth too long.
void check_device(const Accelerator& device, const Layout& layout, double cells, double bytes_per_host_cell) {
  double component = sizeof(Real) * cells;
  for (int axis = 0; axis < 3; ++axis) {
    const bool mirrored = layout.boundaries.without_mirrors().low[axis] != layout.boundaries.low[axis] ||
                          layout.boundaries.without_mirrors().high[axis] != layout.boundaries.high[axis];
    component *= (layout.boundaries.closed(axis) ? 1 : 2.2) * (mirrored ? 2 : 1);
  }
  const double bytes = 3 * component + (bytes_per_host_cell - 6 * sizeof(Real)) * cells;
  const double excess = std::max(bytes / device.traits().bytes, component / device.traits().largest_buffer);
  if (excess <= 1) return;
  throw KeyError(
      "device",
      fmt::format("about {:.3g} cells would need {:.3g} GB of memory, {:.3g} GB of it in one piece, and {} has {:.3g} "
                  "GB, in pieces of at "
                  "most {:.3g} GB; use a wake.cell_size of {:.3g} m or more, a shorter wake.length, or device: cpu",
                  cells, bytes / 1e9, component / 1e9, device.traits().name, device.traits().bytes / 1e9,
                  device.traits().largest_buffer / 1e9, 1.05 * layout.grid.cell_size * std::cbrt(excess)));
}

// What becomes of a vortex over a run.
struct Ageing {
  double spread;     // m, on each side
  double vorticity;  // 1/s, the mean of its peak
};

// Its core grows as Lamb and Oseen's does. In three dimensions its debris also spreads, in the ready cases at about
// 3 % of its fastest swirl, or 5 % where other vortices strain it.
Ageing ageing(const Vortex& vortex, const Scene& scene, const Layout& layout, double duration, bool flat) {
  const double core = vortex.core_radius();
  const double growth = 4 * scene.fluid.kinematic_viscosity * duration / square(core);
  const double fading = growth > 0 ? std::log1p(growth) / growth : 1;
  // One that is about to be refused is too large to sample.
  const double peak =
      cells_within(vortex.bounds(), layout) * bytes_per_cell > scene.memory ? 0 : peak_vorticity(vortex, layout);
  const double swirl = 0.319 * peak * core * std::sqrt(fading);
  const double share = scene.vortices.size() > 1 ? 0.05 : 0.03;
  return {std::hypot(2 * core * (std::sqrt(1 + growth) - 1), flat ? 0 : std::min(share * swirl * duration, 8 * core)),
          fading * peak};
}

}  // namespace

WakeCost estimate_cost(const ParticleParams& params, const Scene& scene, const Layout& layout, double duration,
                       const CellCost& cell) {
  Bounds all;
  double apart = 0;
  const auto include = [&](const Bounds& bounds) {
    all = joined(all, bounds);
    apart += cells_within(bounds, layout);
  };
  const bool flat = layout.boundaries.flat(0) || layout.boundaries.flat(1) || layout.boundaries.flat(2);
  double strongest = 0;
  for (const Vortex* vortex : scene.vortices) {
    const auto [spread, vorticity] = ageing(*vortex, scene, layout, duration, flat);
    include({vortex->bounds().min - Vec3{spread, spread, spread}, vortex->bounds().max + Vec3{spread, spread, spread}});
    strongest = std::max(strongest, vorticity);
  }
  for (const WakeSource& body : scene.bodies) {
    if (layout.outflow) include(wake_bounds(body, *scene.site, layout, *layout.outflow, duration));
  }
  WakeCost cost{.cells = std::min(cells_within(all, layout), cell.sparse ? apart : infinity)};
  // Measured on the ready cases. A wake disturbs the wind's vorticity far around it, and turbulence fills a closed box.
  const bool sheared = scene.inflow->mean(layout.grid.origin + Vec3{0, 0, layout.grid.cell_size}) != layout.wind;
  const bool filled =
      layout.boundaries.closed(0) && layout.boundaries.closed(1) && layout.boundaries.closed(2) && scene.bodies.empty();
  if (!scene.inflow->uniform() && !params.domain.min) cost.cells *= sheared ? 2.6 : 1.3;
  const IntegratorTraits integrator = params.integrator->traits();
  const int registers =
      integrator.registers * (integrator.history > 0 ? 2 : 1);  // the old particles hand over their history
  constexpr double set_up = 12e6;  // bytes: the transforms' plans and the threads' work space
  const double fields = (filled ? 1.8 : 1.1) * cell.bytes + (scene.inflow->uniform() ? 0 : 12 * sizeof(Real));
  const double per_cell = fields + 6.0 * sizeof(Real) * (registers - 3);
  const int ranks = cell.in_domain ? scene.ranks->count() : 1;
  if (ranks > 1) check_slabs(cells_along(all, layout, 0), ranks, params);
  if (cell.in_domain && scene.device != nullptr) check_device(*scene.device, layout, cost.cells, per_cell);
  // Ranks also hold ghost layers, and the spectrum in both its orders.
  cost.bytes = set_up + (per_cell + (ranks > 1 ? 8 * sizeof(Real) : 0)) * cost.cells / ranks;
  if (cost.bytes > scene.memory) {
    const double fitting = 1.05 * layout.grid.cell_size * std::cbrt(cost.bytes / scene.memory);
    throw KeyError(
        params.domain.cells ? "wake.domain.cells" : "wake.cell_size",
        fmt::format(
            "about {:.3g} cells would need {:.3g} GB, and limits.memory leaves {:.3g} GB; use a wake.cell_size of "
            "{:.3g} m or more, or a shorter wake.length",
            cost.cells, cost.bytes / 1e9, scene.memory / 1e9, fitting));
  }

  cost.core_seconds_per_step =
      (filled ? 4 : (scene.bodies.empty() ? 1.8 : 1.2)) * cell.core_seconds * cost.cells * integrator.evaluations;
  if (scene.site != nullptr) cost.core_seconds_per_step *= 1 - hover_share(*scene.site) / 4;  // it grows all the time
  if (!scene.inflow->uniform()) cost.core_seconds_per_step *= 1.3;  // the wind is evaluated on the mesh
  // The peak of the vorticity is a fair guess at that of the velocity gradient. In a cascade that grows as the cells to
  // the power 2/3, but not in flat flow.
  const double growth = filled && !flat ? std::max(1.0, std::pow(cost.cells, 2. / 9) / 2) : 1;
  if (strongest > 0) cost.step = integrator.strain_limit / (growth * strongest);
  return cost;
}

}  // namespace wakeloom::modules::wake
