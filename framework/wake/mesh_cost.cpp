#include "framework/wake/mesh_cost.hpp"

#include <fmt/format.h>

#include <map>

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"
#include "framework/wake/initial_vortices.hpp"

namespace wakeloom {
namespace {

// The fraction of the wake's speed that the rotor induces: 1 in hover, and 0 in a wind that convects it.
double hover_fraction(const Site& site) {
  return site.hovers() ? 1 - norm(site.members()[site.reference_index()].wind) / site.speed() : 0;
}

// A bound on a body's fully developed wake.
Bounds wake_bounds(const WakeSource& body, const Site& site, const Layout& layout, const OutflowZone& outflow,
                   double duration) {
  const SweptVolume& volume = body.traits->volume;
  const Vec3 direction = outflow.direction;
  const double to_end = outflow.end - dot(volume.centre - layout.grid.origin, direction);
  const double travel = std::min(to_end, site.speed() * duration);
  // A rotor's wake expands, breaks down and goes on spreading, and the mesh smears it by some cells.
  const double diameter = body.traits->diameter;
  // In hover the starting vortex is not convected away, and grows with the length of the slipstream.
  const double slipstream_length = hover_fraction(site) * std::min(site.speed() * duration, 3 * to_end);
  const double behind_rotor = 0.07 * diameter + 0.05 * travel + 0.14 * slipstream_length + 4 * layout.grid.cell_size;
  const Bounds spread = around_circle(
      {}, direction, body.traits->revolution || body.model.azimuthal_average ? behind_rotor : 0.3 * diameter, 0);
  Bounds whole = volume.bounds();
  for (const DragStrip& strip : body.drag_strips ? body.drag_strips() : std::vector<DragStrip>())
    whole = joined(whole, {strip.from, strip.from});
  const Bounds near{whole.min + spread.min, whole.max + spread.max};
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

double nodes_on_faces(const Bounds& bounds, const Layout& layout) {
  double sum = 0;
  for (int axis = 0; axis < 3; ++axis) sum += 2 * cells_within(bounds, layout) / cells_along(bounds, layout, axis);
  return sum;
}

bool has_flat_axis(const Layout& layout) {
  return layout.boundaries.flat(0) || layout.boundaries.flat(1) || layout.boundaries.flat(2);
}

// The wakes of a farm run into each other, so their union is counted, on columns half a diameter wide.
WakeExtent farm_extent(const Scene& scene, const Layout& layout, double duration) {
  const OutflowZone outflow = layout.outflow.value_or(OutflowZone{});
  const double width = scene.site->reference().diameter / 2;
  const Vec3 left = cross({0, 0, 1}, outflow.direction);
  std::map<std::pair<long, long>, double> heights;  // m
  Bounds all;
  for (const auto& volume : scene.volumes) all = joined(all, bounds_of(volume));
  for (const WakeSource& body : scene.bodies) {
    const double diameter = body.traits->diameter;
    for (double travel = 0; travel < scene.site->speed() * duration; travel += width / 2) {
      const Vec3 centre = body.traits->volume.centre + travel * outflow.direction;
      if (outflow.progress(centre - layout.grid.origin) >= 1) break;
      // Measured on Horns Rev: as far as the default filter keeps any vorticity.
      const double radius = 0.6 * diameter + 0.55 * std::sqrt(diameter * travel) + 3 * layout.grid.cell_size;
      const double below = std::min(radius, centre.z - scene.ground.value_or(-infinity));
      all = joined(joined(all, {centre - radius * left, centre - radius * left}),
                   {centre + radius * left, centre + radius * left});
      all.min.z = std::min(all.min.z, centre.z - below);
      all.max.z = std::max(all.max.z, centre.z + radius);
      for (double aside = width / 4 - radius; aside < radius; aside += width / 2) {
        const Vec3 place = (centre + aside * left) / width;
        const double half = std::sqrt(square(radius) - square(aside));
        double& height = heights[{std::lround(place.x), std::lround(place.y)}];
        height = std::max(height, half + std::min(half, below));
      }
    }
  }
  WakeExtent extent{.size = {cells_within(all, layout), nodes_on_faces(all, layout), 0, nodes_on_faces(all, layout)}};
  for (const auto& [column, height] : heights)
    extent.size.parts += height * square(width) / cube(layout.grid.cell_size);
  extent.size.parts = std::min(extent.size.parts, extent.size.box);
  extent.cells_along_x = cells_along(all, layout, 0);
  return extent;
}

// The spreading and decay of a vortex over a run.
struct VortexDecay {
  double spread;     // m, on each side
  double vorticity;  // 1/s, the mean of its peak
};

// Its core diffuses as a Lamb-Oseen vortex does (Saverin 2021, eq. 5.8). In three dimensions turbulence also spreads
// it: in the ready cases at about 3 % of its peak swirl velocity, or 5 % where other vortices strain it.
VortexDecay vortex_decay(const Vortex& vortex, const Scene& scene, const Layout& layout, double duration, bool flat) {
  const double core = vortex.core_radius();
  const double growth = 4 * scene.fluid.kinematic_viscosity * duration / square(core);
  const double fading = growth > 0 ? std::log1p(growth) / growth : 1;
  // A vortex that exceeds the memory limit is too large to sample, and is refused later.
  const double peak = cells_within(vortex.bounds(), layout) * 2 * least_bytes_per_cell > scene.memory
                          ? 0
                          : peak_vorticity(vortex, layout);
  const double swirl = 0.319 * peak * core * std::sqrt(fading);
  const double share = scene.vortices.size() > 1 ? 0.05 : 0.03;
  return {std::hypot(2 * core * (std::sqrt(1 + growth) - 1), flat ? 0 : std::min(share * swirl * duration, 8 * core)),
          fading * peak};
}

}  // namespace

WakeExtent estimate_extent(const ParticleParams& params, const Scene& scene, const Layout& layout, double duration) {
  if (scene.farm && scene.only_discs() && scene.vortices.empty() && layout.outflow &&
      std::isinf(layout.outflow->radius))
    return farm_extent(scene, layout, duration);
  Bounds all;
  WakeExtent extent;
  PoissonSize& size = extent.size;
  const auto include = [&](const Bounds& bounds) {
    all = joined(all, bounds);
    size.parts += cells_within(bounds, layout);
    size.part_faces += nodes_on_faces(bounds, layout);
  };
  for (const Vortex* vortex : scene.vortices) {
    const auto [spread, vorticity] = vortex_decay(*vortex, scene, layout, duration, has_flat_axis(layout));
    include({vortex->bounds().min - Vec3{spread, spread, spread}, vortex->bounds().max + Vec3{spread, spread, spread}});
    extent.peak_vorticity = std::max(extent.peak_vorticity, vorticity);
  }
  for (const WakeSource& body : scene.bodies) {
    // A patch of a finer level lies around only some of the bodies.
    if (layout.outflow && layout.outflow->progress(body.traits->volume.centre - layout.grid.origin) < 1)
      include(wake_bounds(body, *scene.site, layout, *layout.outflow, duration));
  }
  for (const auto& volume : scene.volumes) all = joined(all, bounds_of(volume));
  size.box = cells_within(all, layout);
  size.box_face = nodes_on_faces(all, layout);
  if (size.parts > size.box) size = {size.box, size.box_face, size.box, size.box_face};
  extent.cells_along_x = cells_along(all, layout, 0);
  if (scene.inflow->uniform() || params.domain.min) return extent;
  // Measured on the ready cases: a wake disturbs the wind's vorticity far around it.
  const bool sheared = scene.inflow->mean(layout.grid.origin + Vec3{0, 0, layout.grid.cell_size}) != layout.wind;
  const double volume = sheared ? 2.6 : 1.3;
  const double area = std::cbrt(square(volume));
  size = {volume * size.box, area * size.box_face, volume * size.parts, area * size.part_faces};
  return extent;
}

void check_mesh_memory(const ParticleParams& params, const Scene& scene, double cell_size, const WakeCost& cost) {
  if (cost.bytes <= scene.memory) return;
  throw KeyError(params.domain.cells ? "wake.domain.cells" : "wake.cell_size",
                 fmt::format("about {:.3g} cells would need {:.3g} GB, and limits.memory leaves {:.3g} GB; use a "
                             "wake.cell_size of {:.3g} m or more, or a shorter wake.length",
                             cost.cells, cost.bytes / 1e9, scene.memory / 1e9,
                             1.05 * cell_size * std::cbrt(cost.bytes / scene.memory)));
}

WakeCost estimate_cost(const ParticleParams& params, const Scene& scene, const MeshLevel& level,
                       const WakeExtent& extent, double cells, const Cost& evaluation) {
  const Layout& layout = level.layout();
  WakeCost cost{.cells = cells};
  // Turbulence fills a closed box with particles.
  const bool filled =
      layout.boundaries.closed(0) && layout.boundaries.closed(1) && layout.boundaries.closed(2) && scene.bodies.empty();
  const IntegratorTraits integrator = params.integrator->traits();
  const int registers =
      integrator.registers * (integrator.history > 0 ? 2 : 1);  // the old particles hand over their history
  constexpr double set_up = 12e6;  // bytes: the transforms' plans and the threads' work space
  const double fields =
      (filled ? 1.8 : 1.1) * evaluation.bytes / cells + (scene.inflow->uniform() ? 0 : 12 * sizeof(Real));
  const double per_cell = fields + 6.0 * sizeof(Real) * (registers - 3);
  cost.bytes = set_up + level.backend().host_bytes({cells, extent.cells_along_x, per_cell,
                                                    std::max(params.difference_order, params.sgs->ghosts())});

  cost.core_seconds_per_step =
      (filled ? 4 : (scene.bodies.empty() ? 1.8 : 1.2)) * evaluation.core_seconds * integrator.evaluations;
  if (scene.site != nullptr)
    cost.core_seconds_per_step *= 1 - hover_fraction(*scene.site) / 4;  // it grows all the time
  if (!scene.inflow->uniform()) cost.core_seconds_per_step *= 1.3;      // the wind is evaluated on the mesh
  // The peak vorticity estimates the peak velocity gradient. In a three-dimensional cascade that grows as the cells
  // along a side to the power 2/3 (Kolmogorov 1941).
  const double growth = filled && !has_flat_axis(layout) ? std::max(1.0, std::pow(cost.cells, 2. / 9) / 2) : 1;
  if (extent.peak_vorticity > 0)
    cost.step = params.strain_limit.value_or(integrator.strain_limit) / (growth * extent.peak_vorticity);
  return cost;
}

}  // namespace wakeloom
