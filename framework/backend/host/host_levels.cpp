// The host's operations between the levels of a mesh.
#include "framework/backend/host/host_mesh.hpp"
#include "framework/core/vectorised.hpp"
#include "framework/fields/node_copy.hpp"

namespace wakeloom {
namespace {

// A zone is convex, so it holds a box if it holds the corners.
bool before_fade(const OutflowZone& zone, const Grid& grid, const Box& nodes) {
  bool inside = true;
  for_each_node({{}, {2, 2, 2}}, [&](Node corner) {
    for (int axis = 0; axis < 3; ++axis) corner[axis] = nodes.low[axis] + corner[axis] * (nodes.size(axis) - 1);
    inside = inside && !zone.contains(grid.local(corner));
  });
  return inside;
}

// OutflowZone::share, for a row of nodes at a time.
WAKELOOM_VECTORISED void add_weighted(const WeightedField& term, const Grid& grid, const Box& nodes, std::size_t from,
                                      std::size_t to, Field& sum) {
  const OutflowZone& zone = term.zone;
  const bool whole = before_fade(zone, grid, nodes);
  const auto factor = static_cast<Real>(term.factor);
  // In fades.
  const auto scaled = [&](double length) { return static_cast<Real>(length / zone.length); };
  const Vec3 sideways = across(Vec3{grid.cell_size, 0, 0}, zone.direction);
  const Real step = scaled(grid.cell_size * zone.direction.x);
  const std::array side_step{scaled(sideways.x), scaled(sideways.y), scaled(sideways.z)};
  const Real radius = scaled(zone.radius);
  const int count = nodes.size(0);
  std::array<Real, tile_size> weights{};
  weights.fill(factor);
  for (int z = nodes.low[2]; z < nodes.high[2]; ++z) {
    for (int y = nodes.low[1]; y < nodes.high[1]; ++y) {
      const Node first{nodes.low[0], y, z};
      if (!whole) {
        const Vec3 arm = across(grid.local(first) - zone.middle, zone.direction);
        const std::array aside{scaled(arm.x), scaled(arm.y), scaled(arm.z)};
        const Real past_end = scaled(dot(grid.local(first), zone.direction) - zone.end);
        const Real before_begin = scaled(zone.begin - dot(grid.local(first), zone.direction));
#pragma omp simd
        for (int node = 0; node < tile_size; ++node) {
          const auto x = static_cast<Real>(node);
          const Real distance = std::sqrt(square(aside[0] + x * side_step[0]) + square(aside[1] + x * side_step[1]) +
                                          square(aside[2] + x * side_step[2]));
          const Real beyond = std::max(std::max(past_end + x * step, before_begin - x * step), distance - radius);
          const Real through = std::min(std::max(beyond + 1, Real{0}), Real{1});
          weights[node] = factor * (1 - square(through) * (3 - 2 * through));
        }
      }
      for (int component = 0; component < 3; ++component) {
        const Real* values = term.field->row(from, component, first);
        Real* sums = sum.row(to, component, first);
#pragma omp simd
        for (int node = 0; node < count; ++node) sums[node] += weights[node] * values[node];
      }
    }
  }
}

}  // namespace

void HostMesh::blend(const Box& box, std::initializer_list<WeightedField> terms, Field& sum) {
  lay_sum(box, terms, sum);
  parallel_for(sum.tiles().size(), [&](std::size_t tile) {
    sum.zero(tile);
    for (const WeightedField& term : terms) {
      const int source = term.field->find_tile(tiles_over(sum.tiles()[tile]).low);
      const Box nodes = source < 0 ? Box{} : overlap(sum.tiles()[tile], term.field->used()[source]);
      if (!nodes.empty()) add_weighted(term, {{}, cell_size()}, nodes, source, tile, sum);
    }
  });
}

void HostMesh::refine(const Refinement& refinement, MeshBackend& coarse, const Field& field, Quantity quantity,
                      Field& result) {
  parallel_for(result.tiles().size(), [&](std::size_t tile) {
    thread_local Block given;
    thread_local Block refined;
    field.read(refinement.coarse_nodes(result.used()[tile]), quantity, given, coarse.boundaries());
    refinement.refine(given, result.used()[tile], refined);
    quantity == Quantity::velocity ? result.add(tile, refined) : result.write(tile, refined);
  });
}

void HostMesh::coarsen(const Refinement& refinement, MeshBackend& fine, const Field& vorticity, Field& result) {
  parallel_for(result.tiles().size(), [&](std::size_t tile) {
    thread_local Block given;
    thread_local Block coarsened;
    vorticity.read(refinement.fine_nodes(result.used()[tile]), Quantity::vorticity, given, fine.boundaries());
    refinement.coarsen(given, result.used()[tile], coarsened);
    result.write(tile, coarsened);
  });
}

}  // namespace wakeloom
