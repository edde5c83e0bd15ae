#include "framework/mesh/transfer.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "framework/core/errors.hpp"
#include "framework/core/vectorised.hpp"
#include "framework/mesh/lanes.hpp"

namespace wakeloom {
namespace {

struct Work {
  Buffer<Real> nodes;
  Block block;

  // Room for a box with its components side by side, followed by the zeros that the mapping loops may read.
  Real* nodes_for(const Box& box) {
    const Index length = node_width * box.count();
    constexpr int spare = node_width * Weights::max_width;
    nodes.reset(static_cast<std::size_t>(length + spare));
    std::fill_n(nodes.data() + length, spare, Real{0});
    return nodes.data();
  }
};

WAKELOOM_VECTORISED void separate(const Real* nodes, Real scale, Block& block) {
  Real* x = block[0];
  Real* y = block[1];
  Real* z = block[2];
  const Index count = block.box().count();
#pragma omp simd
  for (Index node = 0; node < count; ++node) {
    x[node] = scale * nodes[node_width * node];
    y[node] = scale * nodes[node_width * node + 1];
    z[node] = scale * nodes[node_width * node + 2];
  }
}

WAKELOOM_VECTORISED void interleave(const Block& block, Real scale, std::array<Real, 3> shift, Real* nodes) {
  const Real* x = block[0];
  const Real* y = block[1];
  const Real* z = block[2];
  const Index count = block.box().count();
#pragma omp simd
  for (Index node = 0; node < count; ++node) {
    nodes[node_width * node] = scale * x[node] + shift[0];
    nodes[node_width * node + 1] = scale * y[node] + shift[1];
    nodes[node_width * node + 2] = scale * z[node] + shift[2];
    nodes[node_width * node + 3] = 0;
  }
}

template <class T>
Components<T> from(const Components<T>& components, std::size_t first) {
  return {components[0] + first, components[1] + first, components[2] + first};
}

Stencils stencils(const Weights& weights, double cell_size, const Points& points, std::size_t group, const Box& box) {
  const std::size_t first = points.group_starts[group];
  return {weights, from(points.positions, first), static_cast<Index>(points.group_starts[group + 1] - first),
          static_cast<Real>(1 / cell_size), box};
}

}  // namespace

struct Transfer::Scratch : tbb::enumerable_thread_specific<Work> {};

Transfer::Transfer(const Weights& weights, double cell_size)
    : weights_(weights), cell_size_(cell_size), scratch_(std::make_unique<Scratch>()) {}
Transfer::Transfer(Transfer&&) noexcept = default;
Transfer& Transfer::operator=(Transfer&&) noexcept = default;
Transfer::~Transfer() = default;

Box Transfer::locate(const Points& points) {
  points_ = points;
  boxes_.resize(points.groups());
  parallel_for(boxes_.size(), [&](std::size_t group) {
    boxes_[group] = stencil_box(stencils(weights_, cell_size_, points_, group, {}));
  });
  Box all;
  for (const Box& box : boxes_) {
    if (box.empty()) throw Diverged("a position in the wake is not finite, or millions of cells away");
    all = hull(all, box);
  }
  return all;
}

Index Transfer::patch_nodes() const {
  Index nodes = 0;
  for (const Box& box : boxes_) nodes += box.count();
  return nodes;
}

void Transfer::deposit(const Components<const Real>& strengths, const Box& box, Field& density) {
  if (patches_.size() < boxes_.size()) patches_.resize(boxes_.size());
  parallel_for(boxes_.size(), [&](std::size_t group) {
    Real* nodes = scratch_->local().nodes_for(boxes_[group]);
    std::fill_n(nodes, node_width * boxes_[group].count(), Real{0});
    scatter_to_nodes(stencils(weights_, cell_size_, points_, group, boxes_[group]),
                     from(strengths, points_.group_starts[group]), nodes);
    patches_[group].reset(boxes_[group]);
    separate(nodes, static_cast<Real>(1 / cube(cell_size_)), patches_[group]);
  });
  density.reset(box, boxes_);
  list_patches_by_tile(density);
  parallel_for(density.tiles().size(), [&](std::size_t tile) {
    density.zero(tile);
    for (const std::size_t group : patches_of_tile_[tile]) density.add(tile, patches_[group]);
  });
}

void Transfer::list_patches_by_tile(const Field& density) {
  if (patches_of_tile_.size() < density.tiles().size()) patches_of_tile_.resize(density.tiles().size());
  for (auto& list : patches_of_tile_) list.clear();
  for (std::size_t group = 0; group < boxes_.size(); ++group) {
    for_each_node(tiles_over(overlap(boxes_[group], density.box())),
                  [&](const Node& tile) { patches_of_tile_[density.find_tile(tile)].push_back(group); });
  }
}

void Transfer::interpolate(const Field& field, Outside outside, const Components<Real>& values, double scale,
                           const Vec3& shift) const {
  parallel_for(boxes_.size(), [&](std::size_t group) {
    Work& work = scratch_->local();
    field.read(boxes_[group], outside, work.block);
    Real* nodes = work.nodes_for(boxes_[group]);
    interleave(work.block, static_cast<Real>(scale),
               {static_cast<Real>(shift.x), static_cast<Real>(shift.y), static_cast<Real>(shift.z)}, nodes);
    gather_from_nodes(stencils(weights_, cell_size_, points_, group, boxes_[group]), nodes,
                      from(values, points_.group_starts[group]));
  });
}

}  // namespace wakeloom
