#include "framework/wake/layout.hpp"

#include <fmt/format.h>

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

using Faces = std::array<AxisFaces, 3>;

bool closed(const AxisFaces& faces) { return !faces.flat && faces.low != Face::open && faces.high != Face::open; }

void add_ground(double ground, const DomainParams& domain, AxisFaces& faces) {
  if (domain.min && domain.min->z != ground)
    throw KeyError("wake.domain.min", fmt::format("must lie on the ground, at z = {} m", ground));
  if (faces.automatic) faces = {.low = Face::symmetric, .min = ground};
  if (faces.flat || faces.low != Face::symmetric || faces.min.value_or(ground) != ground) {
    throw KeyError(BoundaryParams::full_key(2), "must be symmetric with its min on the ground, or automatic");
  }
}

// The boundaries, with the domain's faces as their ends.
Faces faces_of(const ParticleParams& params, std::optional<double> ground, bool periodic) {
  const DomainParams& domain = params.domain;
  if ((domain.min || domain.max || domain.cells) && !(domain.min && domain.max)) {
    throw KeyError("wake.domain", "needs both min and max");
  }
  Faces all;
  for (int axis = 0; axis < 3; ++axis) {
    AxisFaces& faces = all[axis] = params.boundaries.axes[axis]->faces();
    if (axis == 2 && ground) add_ground(*ground, params.domain, faces);
    if (faces.automatic && periodic) faces.low = faces.high = Face::periodic;
    if (faces.flat) continue;
    if (domain.min && domain.max) {
      const double min = (*domain.min)[axis];
      const double max = (*domain.max)[axis];
      if (max <= min) throw KeyError("wake.domain.max", "must exceed min along each axis");
      if (std::abs(faces.min.value_or(min) - min) + std::abs(faces.max.value_or(max) - max) > 1e-9 * (max - min)) {
        throw KeyError(BoundaryParams::full_key(axis),
                       fmt::format("must lie on the faces of wake.domain, at {} and {} m", min, max));
      }
      faces.min = min;
      faces.max = max;
    } else if (closed(faces) && !faces.min) {
      throw KeyError(faces.automatic ? "wake.domain" : BoundaryParams::full_key(axis),
                     fmt::format("nothing says where the faces along {} lie; give wake.domain, or min and max under {}",
                                 BoundaryParams::key(axis), BoundaryParams::full_key(axis)));
    }
  }
  return all;
}

double length_of(const AxisFaces& faces) { return faces.max.value_or(infinity) - faces.min.value_or(-infinity); }

double cell_size_from_counts(const Faces& faces, const Vec3& cells) {
  const int first = faces[0].flat ? (faces[1].flat ? 2 : 1) : 0;
  const double size = length_of(faces[first]) / cells[first];
  Vec3 cubic;
  for (int axis = 0; axis < 3; ++axis) cubic[axis] = faces[axis].flat ? 1 : length_of(faces[axis]) / size;
  for (int axis = 0; axis < 3; ++axis) {
    if (cells[axis] != std::floor(cells[axis])) throw KeyError("wake.domain.cells", "must be whole numbers");
    if (std::abs(cubic[axis] / cells[axis] - 1) > 1e-6) {
      throw KeyError(
          "wake.domain.cells",
          fmt::format("must give cubic cells, so be in the ratio {:.6g} : {:.6g} : {:.6g}", cubic.x, cubic.y, cubic.z));
    }
  }
  return size;
}

// The nearest size, from a little above `wanted` down to a quarter of it, of which each closed axis has a whole number.
std::optional<double> fitting_cell_size(const Faces& faces, double wanted) {
  const auto* const first = std::ranges::find_if(faces, closed);
  if (first == faces.end()) return wanted;
  const double fewest = std::ceil(length_of(*first) / wanted * (1 - 1e-4));
  for (int more = 0; more <= std::min(3 * fewest, 1e4); ++more) {
    const double size = length_of(*first) / (fewest + more);
    const auto fits = [&](const AxisFaces& other) {
      return !closed(other) || std::abs(std::remainder(length_of(other), size)) < 1e-6 * length_of(other);
    };
    if (std::ranges::all_of(faces, fits)) return size;
  }
  return std::nullopt;
}

double choose_cell_size(const ParticleParams& params, const Scene& scene, const Faces& faces) {
  if (params.domain.cells) {
    if (params.cell_size) throw KeyError("wake.cell_size", "give this or domain.cells, not both");
    return cell_size_from_counts(faces, *params.domain.cells);
  }
  const int cells =
      scene.farm && scene.only_discs() ? ParticleParams::farm_cells_per_diameter : params.cells_per_diameter;
  double automatic = scene.bodies.empty() ? infinity : scene.site->resolved_diameter() / cells;
  for (const Vortex* vortex : scene.vortices) automatic = std::min(automatic, vortex->core_radius() / 4);
  const auto size = fitting_cell_size(faces, params.cell_size.value_or(automatic));
  if (!size)
    throw KeyError("wake.boundaries",
                   "cells are cubes, so the lengths between faces must be in a ratio of whole numbers");
  if (params.cell_size && *size < (1 - 1e-4) * *params.cell_size) {
    throw KeyError("wake.cell_size", fmt::format("must divide the length between the boundaries; use {:.6g} m", *size));
  }
  return *size;
}

// Moves the origin along one axis so that the nodes fit the faces, and the tiles start at the lower one.
void place_axis(const AxisFaces& faces, int axis, Layout& layout) {
  if (!faces.min && !faces.max) return;
  const double size = layout.grid.cell_size;
  const bool regular = layout.boundaries.nodes_on_faces;
  const double inset = regular || faces.flat ? 0 : 0.5;
  double& origin = layout.grid.origin[axis];
  int& low = layout.limits.low[axis];
  int& high = layout.limits.high[axis];
  const auto whole_tiles = [](double cells) {
    return static_cast<int>(std::clamp(cells, 0.0, farthest_node / 2.0)) / tile_size * tile_size;
  };
  if (faces.flat) {
    low = 0;
    high = 1;
  } else if (faces.min && faces.max) {
    const auto cells =
        static_cast<int>(std::min<double>(std::ceil(length_of(faces) / size * (1 - 2e-6)), farthest_node));
    if (cells < 4) {
      throw KeyError(closed(faces) ? BoundaryParams::full_key(axis) : "wake.domain",
                     fmt::format("needs at least four cells along {}; for two-dimensional flow, set {} to flat",
                                 BoundaryParams::key(axis), BoundaryParams::full_key(axis)));
    }
    low = -whole_tiles(cells / 2.0);
    high = low + cells + (regular && faces.low != Face::periodic ? 1 : 0);
  } else if (faces.min) {
    low = -whole_tiles((origin - *faces.min) / size);
  } else {
    high = whole_tiles((*faces.max - origin) / size) + tile_size;
  }
  const bool from_above = faces.low == Face::open && faces.high != Face::open;
  origin =
      from_above ? faces.max.value_or(0) - (inset + high - 1) * size : faces.min.value_or(0) + (inset - low) * size;
  layout.boundaries.low[axis] = faces.low;
  layout.boundaries.high[axis] = faces.high;
  if (faces.low != Face::open) layout.boundaries.nodes.low[axis] = low;
  if (faces.high != Face::open) layout.boundaries.nodes.high[axis] = high;
}

void check_bodies_fit(const ParticleParams& params, const Scene& scene, const Layout& layout) {
  for (const WakeSource& body : scene.bodies) {
    Box needed = layout.nodes_within(body.traits->volume.bounds()).grown(3);
    if (scene.ground) needed.low[2] = std::max(needed.low[2], layout.limits.low[2]);
    if (overlap(needed, layout.limits) != needed) {
      throw KeyError(params.domain.min ? "wake.domain" : "wake.boundaries",
                     fmt::format("must hold the body \"{}\" with three cells to spare", body.name));
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    const bool wall = layout.boundaries.low[axis] == Face::symmetric || layout.boundaries.high[axis] == Face::symmetric;
    if (wall && std::abs(layout.wind[axis]) > 1e-9 * norm(layout.wind)) {
      throw KeyError(BoundaryParams::full_key(axis),
                     "the inflow would cross a symmetric plane; turn it, or use antisymmetric");
    }
  }
}

// The distance from a point within the limits to their face, along a unit vector. A wall deflects the wake and does not
// end it.
double distance_to_face(const Layout& layout, const Vec3& point, const Vec3& direction) {
  double distance = infinity;
  for (int axis = 0; axis < 3; ++axis) {
    const int face = direction[axis] > 0 ? layout.limits.high[axis] : layout.limits.low[axis];
    const Face kind = direction[axis] > 0 ? layout.boundaries.high[axis] : layout.boundaries.low[axis];
    if (std::abs(direction[axis]) < 1e-9 || std::abs(face) == farthest_node || kind == Face::symmetric) continue;
    distance = std::min(
        distance, (layout.grid.cell_size * (face - (direction[axis] > 0 ? 1 : 0)) - point[axis]) / direction[axis]);
  }
  return distance;
}

// A wind that crosses a farm at an angle would carry the wakes of one side far past their last turbine. This plane ends
// them on that side (1 for the left), where it cuts off the most, if that is worth it.
OutflowZone::Flank flank(const Scene& scene, const Layout& layout, const OutflowZone& zone, double length, int side) {
  const double diameter = scene.site->reference().diameter;
  OutflowZone::Flank best;
  double most = diameter * static_cast<double>(scene.bodies.size());
  for (int degrees = 20; degrees <= 70; ++degrees) {
    const Vec3 normal = rotated(zone.direction, {0, 0, 1}, side * degrees * degree);
    const double cosine = std::cos(degrees * degree);
    double end = -infinity;
    // Each wake keeps its length, out to 2 D from its axis.
    for (const WakeSource& body : scene.bodies) {
      end = std::max(end, dot(body.traits->volume.centre - layout.grid.origin, normal) + length * cosine +
                              2 * diameter * std::sin(degrees * degree));
    }
    for (const Vec3& probe : scene.probes)
      end = std::max(end, dot(probe - layout.grid.origin, normal) + diameter + zone.length);
    double saved = 0;
    for (const WakeSource& body : scene.bodies) {
      const Vec3 centre = body.traits->volume.centre - layout.grid.origin;
      saved += std::max(0.0, zone.end - dot(centre, zone.direction) - (end - dot(centre, normal)) / cosine);
    }
    if (saved > most) best = {normal, end};
    most = std::max(most, saved);
  }
  return best;
}

// In hover the wake may leave along the shaft in either direction, so the outflow lies on both sides.
OutflowZone make_outflow(const ParticleParams& params, const Scene& scene, const Layout& layout) {
  const Site& site = *scene.site;
  const bool windy = !site.hovers() && site.speed() > 0;
  const Vec3 direction = site.direction();
  const auto along = [&](const WakeSource& body) { return dot(body.traits->volume.centre, direction); };
  const Vec3 last = std::ranges::max(scene.bodies, {}, along).traits->volume.centre - layout.grid.origin;
  const Vec3 foremost = std::ranges::min(scene.bodies, {}, along).traits->volume.centre - layout.grid.origin;
  const double distance_available = distance_to_face(layout, last, direction);
  // The fade affects the flow up to a diameter upstream.
  const double probe = site.farthest_along(scene.probes) - site.last();
  const double automatic =
      std::max(site.behind_all(6) - site.last(), (probe + site.reference().diameter) / (1 - params.fade));
  const double length =
      params.length.value_or(params.domain.min ? distance_available : std::min(distance_available, automatic));
  if (probe > (1 - params.fade) * length * (1 + 1e-9)) {
    throw KeyError(params.length || !params.domain.min ? "wake.length" : "wake.domain",
                   fmt::format("the wake would fade before a probe or analysis {:.4g} m behind the last body; give it "
                               "at least {:.4g} m, or move those closer",
                               probe, 1.001 * probe / (1 - params.fade)));
  }
  if (length > distance_available + layout.grid.cell_size) {
    throw KeyError("wake.length",
                   fmt::format("the domain ends {:.4g} m behind the last body; shorten this", distance_available));
  }
  const double handover = params.handover_distance() * layout.grid.cell_size;
  if (!params.near_wake.age && (1 - params.fade) * length < handover) {
    throw KeyError("wake.length",
                   fmt::format("the wake would fade before it turns into particles; use at least {:.4g} m, "
                               "or smaller cells",
                               handover / (1 - params.fade)));
  }
  OutflowZone zone{direction, windy ? -infinity : dot(foremost, direction) - length, dot(last, direction) + length,
                   params.fade * length};
  if (scene.farm && !scene.inflow->table() && !layout.fixed(0) && !layout.fixed(1))
    zone.flanks = {flank(scene, layout, zone, length, 1), flank(scene, layout, zone, length, -1)};
  return zone;
}

}  // namespace

Vec3 relative_wind(const Scene& scene, const WakeSource& body) {
  Vec3 wind;
  scene.inflow->background({&body.pose->volume.centre, 1}, scene.clock->time, {&wind, 1});
  return wind - body.pose->velocity;
}

Vec3 Layout::wake_direction() const {
  if (outflow) return outflow->direction;
  return wind == Vec3{} ? Vec3{1, 0, 0} : normalised(wind);
}

std::vector<Vec3> Layout::local(std::span<const Vec3> points) const {
  std::vector<Vec3> moved(points.begin(), points.end());
  for (Vec3& point : moved) point -= grid.origin;
  return moved;
}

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

Box Layout::nodes_in(const OutflowZone& zone) const {
  if (std::isinf(zone.radius)) return limits;
  const Bounds bounds = zone.bounds();
  return overlap(nodes_within({bounds.min + grid.origin, bounds.max + grid.origin}), limits);
}

Box Layout::filling_fixed_axes(Box box) const {
  for (int axis = 0; axis < 3 && !box.empty(); ++axis) {
    if (!fixed(axis)) continue;
    box.low[axis] = std::min(box.low[axis], limits.low[axis]);
    box.high[axis] = std::max(box.high[axis], limits.high[axis]);
  }
  return box;
}

Box Layout::folded(const Box& region) const {
  Box box;
  boundaries.for_each_image(region, [&](const Image& image) { box = hull(box, image.sources()); });
  return overlap(box, limits);
}

Layout lay_out(const ParticleParams& params, const Scene& scene, bool periodic) {
  const Faces faces = faces_of(params, scene.ground, periodic);
  if (std::ranges::all_of(faces, &AxisFaces::flat)) throw KeyError("wake.boundaries", "at most two axes can be flat");
  Layout layout;
  layout.grid.cell_size = choose_cell_size(params, scene, faces);
  if (scene.bodies.empty()) {
    const Bounds first = scene.vortices.front()->bounds();
    for (int axis = 0; axis < 3; ++axis)
      layout.grid.origin[axis] = first.endless(axis) ? 0 : (first.min[axis] + first.max[axis]) / 2;
    if (params.length) throw KeyError("wake.length", "is measured from the last body, and there is none; remove it");
  } else {
    layout.grid.origin = scene.site->reference().volume.centre;
  }
  layout.wind = scene.inflow->mean(layout.grid.origin);
  layout.boundaries.nodes_on_faces = params.grid == "regular";
  for (int axis = 0; axis < 3; ++axis) place_axis(faces[axis], axis, layout);
  check_bodies_fit(params, scene, layout);
  if (!scene.bodies.empty()) layout.outflow = make_outflow(params, scene, layout);
  return layout;
}

// A coarse cell holds two fine ones along each axis, or on a regular grid each coarse node is a fine one.
std::optional<Layout> coarsened(const Layout& fine) {
  Layout coarse = fine;
  coarse.grid.cell_size *= 2;
  const Boundaries& faces = fine.boundaries;
  for (int axis = 0; axis < 3; ++axis) {
    const int low = fine.limits.low[axis];
    const int high = fine.limits.high[axis];
    const int on_faces = faces.nodes_on_faces ? 1 : 0;
    const int cells = high - low - (faces.periodic(axis) ? 0 : on_faces);
    if (cells < 8 || (faces.closed(axis) && cells % 2 != 0)) return std::nullopt;
    if (low == -farthest_node && high == farthest_node) continue;
    // The fine node at which the coarse node 0 starts.
    const bool from_above = low == -farthest_node || (faces.low[axis] == Face::open && faces.high[axis] != Face::open);
    const int start = from_above ? (high - on_faces) & 1 : low - 2 * (low / 2 / tile_size * tile_size);
    coarse.grid.origin[axis] += (start + (faces.nodes_on_faces ? 0 : 0.5)) * fine.grid.cell_size;
    if (low > -farthest_node) coarse.limits.low[axis] = (low - start) >> 1;
    if (high < farthest_node) coarse.limits.high[axis] = (high - start + 1) >> 1;
    if (faces.low[axis] != Face::open) coarse.boundaries.nodes.low[axis] = coarse.limits.low[axis];
    if (faces.high[axis] != Face::open) coarse.boundaries.nodes.high[axis] = coarse.limits.high[axis];
  }
  if (fine.outflow) coarse.outflow = fine.outflow->seen_from(coarse.grid.origin - fine.grid.origin);
  return coarse;
}

}  // namespace wakeloom
