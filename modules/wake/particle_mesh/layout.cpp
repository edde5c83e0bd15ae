#include "modules/wake/particle_mesh/layout.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"

namespace wakeloom::modules::wake {
namespace {

constexpr int farthest_node = 1 << 22;

Bounds joined(const Bounds& a, const Bounds& b) {
  Bounds both;
  for (int axis = 0; axis < 3; ++axis) {
    both.min[axis] = std::min(a.min[axis], b.min[axis]);
    both.max[axis] = std::max(a.max[axis], b.max[axis]);
  }
  return both;
}

// How far the volume reaches from its centre along a unit vector.
double reach(const SweptVolume& volume, const Vec3& direction) {
  return volume.half_length * std::abs(dot(direction, volume.axis)) +
         volume.radius * norm(across(direction, volume.axis));
}

Bounds bounds_of(const SweptVolume& volume) {
  const Vec3 half{reach(volume, {1, 0, 0}), reach(volume, {0, 1, 0}), reach(volume, {0, 0, 1})};
  return {volume.centre - half, volume.centre + half};
}

double automatic_cell_size(const Scene& scene) {
  double size = scene.bodies.empty() ? infinity : scene.bodies.front().traits->diameter / 24;
  for (const Vortex* vortex : scene.vortices) size = std::min(size, vortex->core_radius() / 4);
  return size;
}

double cell_size_from_counts(const Vec3& extent, const Vec3& cells) {
  const double size = extent.x / cells.x;
  for (int axis = 0; axis < 3; ++axis) {
    if (cells[axis] != std::floor(cells[axis])) throw KeyError("wake.domain.cells", "must be whole numbers");
    if (std::abs(extent[axis] / cells[axis] / size - 1) > 1e-6) {
      throw KeyError("wake.domain.cells",
                     fmt::format("must give cubic cells, so be in the ratio {:.6g} : {:.6g} : {:.6g}", cells.x,
                                 extent.y / size, extent.z / size));
    }
  }
  return size;
}

// Nodes lie at the centres of the domain's cells, and the origin at a node near its middle.
void fix_domain(const ParticleMeshParams& params, const Scene& scene, Layout& layout) {
  const DomainParams& domain = params.domain;
  if (!domain.min || !domain.max) throw KeyError("wake.domain", "needs both min and max");
  const Vec3 extent = *domain.max - *domain.min;
  if (std::min({extent.x, extent.y, extent.z}) <= 0)
    throw KeyError("wake.domain.max", "must exceed min along each axis");
  if (domain.cells && params.cell_size) throw KeyError("wake.cell_size", "give this or domain.cells, not both");
  if (domain.cells) layout.grid.cell_size = cell_size_from_counts(extent, *domain.cells);
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    const auto count =
        static_cast<int>(std::min<double>(std::ceil(extent[axis] / layout.grid.cell_size - 1e-6), farthest_node));
    box.low[axis] = -(count / 2 / tile_size) * tile_size;
    box.high[axis] = box.low[axis] + count;
    layout.grid.origin[axis] = (*domain.min)[axis] + (0.5 - box.low[axis]) * layout.grid.cell_size;
  }
  layout.domain = box;
  for (const WakeSource& body : scene.bodies) {
    const Box needed = layout.nodes_within(bounds_of(body.traits->volume)).grown(3);
    if (overlap(needed, box) != needed) {
      throw KeyError("wake.domain", fmt::format("must hold the body \"{}\" with three cells to spare", body.name));
    }
  }
  for (const Vortex* vortex : scene.vortices) {
    if (overlap(layout.nodes_within(vortex->bounds()), box).empty()) {
      throw KeyError("wake.domain", "an initial vortex lies wholly outside it");
    }
  }
}

// From a point inside the box to its face, along a unit vector.
double distance_to_face(const Layout& layout, const Box& box, const Vec3& point, const Vec3& direction) {
  double distance = infinity;
  for (int axis = 0; axis < 3; ++axis) {
    if (direction[axis] == 0) continue;
    const double face = layout.grid.cell_size * (direction[axis] > 0 ? box.high[axis] - 1 : box.low[axis]);
    distance = std::min(distance, (face - point[axis]) / direction[axis]);
  }
  return distance;
}

// Without wind a rotor blows its wake along its shaft, one way or the other, so the outflow lies on both sides.
Outflow make_outflow(const ParticleMeshParams& params, const Scene& scene, const Layout& layout) {
  const BodyTraits& first = *scene.bodies.front().traits;
  const bool windy = norm(layout.wind) > 0;
  const Vec3 direction = windy ? normalised(layout.wind) : first.volume.axis;
  const auto along = [&](const WakeSource& body) { return dot(body.traits->volume.centre, direction); };
  const Vec3 last = std::ranges::max(scene.bodies, {}, along).traits->volume.centre - layout.grid.origin;
  const Vec3 foremost = std::ranges::min(scene.bodies, {}, along).traits->volume.centre - layout.grid.origin;
  const double room = layout.domain ? distance_to_face(layout, *layout.domain, last, direction) : infinity;
  const double length = params.length.value_or(layout.domain ? room : 6 * first.diameter);
  if (length > room + layout.grid.cell_size) {
    throw KeyError("wake.length", fmt::format("the domain ends {:.4g} m behind the last body; shorten this", room));
  }
  const double handover = params.near_wake.distance * params.kernel->smoothing() * layout.grid.cell_size;
  if ((1 - params.fade) * length < handover) {
    throw KeyError("wake.length", fmt::format("the wake would fade before it reaches the mesh; use at least {:.4g} m, "
                                              "or smaller cells",
                                              handover / (1 - params.fade)));
  }
  return {direction, windy ? -infinity : dot(foremost, direction) - length, dot(last, direction) + length,
          params.fade * length};
}

// The space that the vorticity may come to fill.
Bounds expected_bounds(const Scene& scene, const Layout& layout, double duration) {
  Bounds all{{infinity, infinity, infinity}, {-infinity, -infinity, -infinity}};
  for (const Vortex* vortex : scene.vortices) all = joined(all, vortex->bounds());
  for (const WakeSource& body : scene.bodies) {
    if (!layout.outflow) break;
    const SweptVolume& volume = body.traits->volume;
    const Vec3 direction = layout.outflow->direction();
    const double to_end = layout.outflow->end() - dot(volume.centre - layout.grid.origin, direction);
    const double travel = norm(layout.wind) > 0 ? std::min(to_end, norm(layout.wind) * duration) : to_end;
    // A rotor's wake expands and breaks down; it ends up about 1.8 diameters wide.
    const double spread = body.traits->diameter * (body.traits->revolution ? 0.35 : 0.15);
    Bounds near = bounds_of(volume);
    for (int axis = 0; axis < 3; ++axis) {
      near.min[axis] -= spread * std::sqrt(1 - square(direction[axis]));
      near.max[axis] += spread * std::sqrt(1 - square(direction[axis]));
    }
    all = joined(joined(all, near), {near.min + travel * direction, near.max + travel * direction});
  }
  return all;
}

// The peak of the vorticity is a fair guess at that of the velocity gradient.
double initial_peak(const Vortex& vortex) {
  constexpr int samples = 48;
  const Bounds bounds = vortex.bounds();
  std::vector<Vec3> points;
  for_each_node({{}, {samples, samples, samples}}, [&](const Node& node) {
    Vec3& point = points.emplace_back();
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = std::lerp(bounds.min[axis], bounds.max[axis], (node[axis] + 0.5) / samples);
  });
  std::vector<Vec3> vorticity(points.size());
  vortex.add_vorticity(points, vorticity);
  return norm(std::ranges::max(vorticity, {}, [](const Vec3& value) { return dot(value, value); }));
}

}  // namespace

Box Layout::limits() const { return domain.value_or(Box{{0, 0, 0}, {1, 1, 1}}.grown(farthest_node)); }

Box Layout::nodes_within(const Bounds& bounds) const {
  const auto index = [&](double position, int axis) {
    return std::clamp<double>((position - grid.origin[axis]) / grid.cell_size, -farthest_node, farthest_node);
  };
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = static_cast<int>(std::floor(index(bounds.min[axis], axis)));
    box.high[axis] = static_cast<int>(std::ceil(index(bounds.max[axis], axis))) + 1;
  }
  return box;
}

Layout lay_out(const ParticleMeshParams& params, const Scene& scene) {
  if (!scene.inflow->uniform()) throw KeyError("inflow", "the wake particle_mesh needs a uniform inflow");
  Layout layout;
  layout.grid.cell_size = params.cell_size.value_or(automatic_cell_size(scene));
  if (scene.bodies.empty()) {
    const Bounds first = scene.vortices.front()->bounds();
    layout.grid.origin = lerp(first.min, first.max, 0.5);
    if (params.length) throw KeyError("wake.length", "is measured from the last body, and there is none; remove it");
  } else {
    layout.grid.origin = scene.bodies.front().traits->volume.centre;
  }
  layout.wind = scene.inflow->mean(layout.grid.origin);
  if (params.domain.min || params.domain.max || params.domain.cells) fix_domain(params, scene, layout);
  if (!scene.bodies.empty()) layout.outflow = make_outflow(params, scene, layout);
  for (const Vortex* vortex : scene.vortices) {
    if (layout.grid.cell_size <= vortex->core_radius() / 2) continue;
    scene.log->warn("wake.cell_size", fmt::format("an initial vortex core has under two cells to its radius; set "
                                                  "wake.cell_size to {:.3g} m or less",
                                                  vortex->core_radius() / 4));
  }
  return layout;
}

WakeCost estimate_cost(const ParticleMeshParams& params, const Scene& scene, const Layout& layout, double duration) {
  const Bounds bounds = expected_bounds(scene, layout, duration);
  WakeCost cost{.cells = 1};
  for (int axis = 0; axis < 3; ++axis) {
    constexpr int fringe = 8;
    cost.cells *= layout.domain ? layout.domain->size(axis)
                                : (bounds.max[axis] - bounds.min[axis]) / layout.grid.cell_size + fringe;
  }
  const IntegratorTraits integrator = params.integrator->traits();
  cost.bytes = (bytes_per_cell + 6.0 * sizeof(Real) * (integrator.registers - 3)) * cost.cells;
  if (cost.bytes > installed_memory()) {
    const double fitting = 1.05 * layout.grid.cell_size * std::cbrt(cost.bytes / installed_memory());
    throw KeyError(params.domain.cells ? "wake.domain.cells" : "wake.cell_size",
                   fmt::format("about {:.3g} cells would need {:.3g} GB, and this machine has {:.3g} GB; use cells of "
                               "{:.3g} m or more, or a shorter wake",
                               cost.cells, cost.bytes / 1e9, installed_memory() / 1e9, fitting));
  }
  constexpr double core_seconds_per_cell = 1e-7;  // of one evaluation, on a processor of about 2023

  cost.core_seconds_per_step = core_seconds_per_cell * cost.cells * integrator.evaluations;
  for (const Vortex* vortex : scene.vortices)
    cost.step = std::min(cost.step, integrator.strain_limit / initial_peak(*vortex));
  return cost;
}

}  // namespace wakeloom::modules::wake
