#include "framework/mesh/transfer.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/task_arena.h>

#include "framework/core/errors.hpp"
#include "framework/core/four.hpp"
#include "framework/core/vectorised.hpp"
#include "framework/mesh/lanes.hpp"

namespace wakeloom {
namespace {

// In cells. A wider one would have too many images to list.
constexpr int widest_patch = 1024;

struct TransferWork {
  Buffer<Real> nodes;
  Block block;
  Block second;
  Buffer<int> offsets;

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

WAKELOOM_VECTORISED void interleave(const Block& first, std::array<Real, 3> shift, const Block& second, Real scale,
                                    Real* nodes) {
  const Real* u = first[0];
  const Real* v = first[1];
  const Real* w = first[2];
  const Real* x = second[0];
  const Real* y = second[1];
  const Real* z = second[2];
  // In two halves of four, which the compiler shuffles far better than eight.
  for (Index node = 0; node < first.box().count(); node += 4) {
    Real* to = nodes + 2 * node_width * node;
    store_transposed(
        {four(u + node) + shift[0], four(v + node) + shift[1], four(w + node) + shift[2], scale * four(x + node)},
        [&](Index step) { return to + 2 * node_width * step; });
    store_transposed({scale * four(y + node), scale * four(z + node), Four{}, Four{}},
                     [&](Index step) { return to + 2 * node_width * step + 4; });
  }
}

std::array<Real, 3> to_reals(const Vec3& a) {
  return {static_cast<Real>(a.x), static_cast<Real>(a.y), static_cast<Real>(a.z)};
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

// Whether a point on a node has all its weight there.
bool interpolates(const Weights& weights) {
  for (int node = 0; node < weights.width; ++node) {
    if (std::abs(weights.at(node, 0) - (2 * node + 2 == weights.width ? 1 : 0)) > 1e-12) return false;
  }
  return true;
}

// Finds each point's offset in its box if all lie on nodes, as they do after a remeshing.
WAKELOOM_VECTORISED bool find_nodes(const Stencils& points, Real cell_size, Buffer<int>& offsets) {
  offsets.reset(static_cast<std::size_t>(points.count));
  int* offset = offsets.data();
  std::fill_n(offset, points.count, 0);
  const Real cells_per_metre = points.cells_per_metre;
  for (int axis = 0; axis < 3; ++axis) {
    const Real* position = points.positions[axis];
    const int low = points.box.low[axis];
    const auto stride = static_cast<int>(points.box.strides()[axis]);
    int misses = 0;
#pragma omp simd reduction(+ : misses)
    for (Index point = 0; point < points.count; ++point) {
      const Real node = std::floor(position[point] * cells_per_metre + Real{0.5});
      misses += std::abs(position[point] - node * cell_size) >
                        2 * std::numeric_limits<Real>::epsilon() * std::abs(position[point])
                    ? 1
                    : 0;
      offset[point] += (static_cast<int>(node) - low) * stride;
    }
    if (misses > 0) return false;
  }
  return true;
}

}  // namespace

struct Transfer::Scratch : tbb::enumerable_thread_specific<TransferWork> {};

Transfer::Transfer(const Weights& weights, double cell_size, const Boundaries& boundaries)
    : weights_(weights),
      cell_size_(cell_size),
      boundaries_(boundaries),
      interpolates_(interpolates(weights)),
      scratch_(std::make_unique<Scratch>()) {
  weights.check();
}
Transfer::Transfer(Transfer&&) noexcept = default;
Transfer& Transfer::operator=(Transfer&&) noexcept = default;
Transfer::~Transfer() = default;

Box Transfer::locate(const Points& points) {
  return locate(points,
                [&](std::size_t group) { return stencil_box(stencils(weights_, cell_size_, points, group, {})); });
}

Box Transfer::locate(const Points& points, const std::function<Box(std::size_t)>& box_of) {
  points_ = points;
  boxes_.resize(points.groups());
  parallel_for(boxes_.size(), [&](std::size_t group) { boxes_[group] = box_of(group); });
  for (const Box& box : boxes_) {
    if (box.empty()) throw Diverged("a position in the wake is not finite, or millions of cells away");
    if (!boundaries_.unbounded() && std::ranges::max(box.shape()) > widest_patch) {
      throw Diverged("neighbouring particles have been thrown far apart");
    }
  }
  Box all;
  images_.clear();
  image_starts_.assign(1, 0);
  patch_boxes_.clear();
  for (const Box& box : boxes_) {
    boundaries_.for_each_image(box, [this, &all](const Image& image) {
      if (image.departed) return;
      images_.push_back(image);
      all = hull(all, patch_boxes_.emplace_back(image.sources()));
    });
    image_starts_.push_back(images_.size());
  }
  return all;
}

Index Transfer::patch_nodes() const {
  Index nodes = 0;
  for (const Box& box : boxes_) nodes += box.count();
  return nodes;
}

// A batch of groups at a time, so that their patches stay in cache and take little memory. Each tile still adds its
// patches in their order, whatever the batches.
void Transfer::deposit(const Components<const Real>& strengths, const Box& box, Field& density, Quantity quantity) {
  lay_density(box, density);
  const Index batch_nodes = 8 * cube(Index{tile_size}) * tbb::this_task_arena::max_concurrency();
  added_.assign(density.tiles().size(), 0);
  for (std::size_t first = 0, end = 0; first < boxes_.size(); first = end) {
    for (Index nodes = 0; end < boxes_.size() && nodes < batch_nodes; ++end) nodes += boxes_[end].count();
    const std::size_t first_patch = image_starts_[first];
    const std::size_t end_patch = image_starts_[end];
    if (patches_.size() < end_patch - first_patch) patches_.resize(end_patch - first_patch);
    parallel_for(end - first, [&](std::size_t place) {
      spread(first + place, strengths, quantity,
             std::span(patches_).subspan(image_starts_[first + place] - first_patch));
    });
    touched_.clear();
    for (std::size_t patch = first_patch; patch < end_patch; ++patch) {
      for_each_node(tiles_over(overlap(patch_boxes_[patch], density.box())), [&](const Node& indices) {
        const auto tile = static_cast<std::size_t>(density.find_tile(indices));
        if (patches_of_tile_[tile][added_[tile]] == patch) touched_.push_back(tile);
      });
    }
    parallel_for(touched_.size(), [&](std::size_t place) {
      const std::size_t tile = touched_[place];
      const std::vector<std::size_t>& listed = patches_of_tile_[tile];
      std::size_t& next = added_[tile];
      if (next == 0) density.zero(tile);
      for (; next < listed.size() && listed[next] < end_patch; ++next)
        density.add(tile, patches_[listed[next] - first_patch]);
      if (next == listed.size() && boundaries_.nodes_on_faces) clear_odd_components(density, tile, quantity);
    });
  }
}

void Transfer::spread(std::size_t group, const Components<const Real>& strengths, Quantity quantity,
                      std::span<Block> patches) const {
  TransferWork& work = scratch_->local();
  const Stencils points = stencils(weights_, cell_size_, points_, group, boxes_[group]);
  const Components<const Real> values = from(strengths, points_.group_starts[group]);
  const auto scale = static_cast<Real>((quantity == Quantity::velocity ? points_.share(group) : 1) / cube(cell_size_));
  const bool folded = !boundaries_.clear_of(boxes_[group]);
  Block& whole = folded ? work.block : patches.front();
  whole.reset(boxes_[group]);
  if (interpolates_ && find_nodes(points, static_cast<Real>(cell_size_), work.offsets)) {
    whole.zero();
    for (int axis = 0; axis < 3; ++axis) {
      Real* nodes = whole[axis];
      const int* offsets = work.offsets.data();
      for (Index point = 0; point < points.count; ++point) nodes[offsets[point]] += scale * values[axis][point];
    }
  } else {
    Real* nodes = work.nodes_for(boxes_[group]);
    std::fill_n(nodes, node_width * boxes_[group].count(), Real{0});
    scatter_to_nodes(points, values, nodes);
    separate(nodes, scale, whole);
  }
  const std::span<const Image> images = images_of(group);
  for (std::size_t image = 0; folded && image < images.size(); ++image) {
    patches[image].reset(images[image].sources());
    images[image].fold(whole, quantity, patches[image]);
  }
}

// Folding cancels them on a symmetric face, but nothing is folded at an antisymmetric one.
void Transfer::clear_odd_components(Field& density, std::size_t tile, Quantity quantity) const {
  boundaries_.for_each_image(density.tiles()[tile], [&](const Image& image) {
    for (int component = 0; component < 3; ++component) {
      if (!image.departed || image.sign(quantity, component) > 0) continue;
      for_each_node(image.nodes, [&](const Node& node) { *density.row(tile, component, node) = 0; });
    }
  });
}

void Transfer::lay_density(const Box& box, Field& density) {
  density.reset(box, patch_boxes_);
  if (patches_of_tile_.size() < density.tiles().size()) patches_of_tile_.resize(density.tiles().size());
  for (auto& list : patches_of_tile_) list.clear();
  for (std::size_t patch = 0; patch < patch_boxes_.size(); ++patch) {
    for_each_node(tiles_over(overlap(patch_boxes_[patch], density.box())),
                  [&](const Node& tile) { patches_of_tile_[density.find_tile(tile)].push_back(patch); });
  }
}

void Transfer::interpolate(const Field& field, Quantity quantity, const Components<Real>& values, double scale,
                           const Vec3& shift) const {
  parallel_for(boxes_.size(),
               [&](std::size_t group) { interpolate_group(group, field, quantity, values, scale, shift); });
}

void Transfer::interpolate_strengths(const Field& density, const Components<Real>& strengths) const {
  parallel_for(boxes_.size(), [&](std::size_t group) {
    interpolate_group(group, density, Quantity::vorticity, strengths, points_.share(group) * cube(cell_size_), {});
  });
}

void Transfer::interpolate_rates(const Field& velocity, const Vec3& shift, const Field& rate,
                                 Particles& particles) const {
  parallel_for(boxes_.size(), [&](std::size_t group) {
    TransferWork& work = scratch_->local();
    velocity.read(boxes_[group], Quantity::velocity, work.block, boundaries_);
    rate.read(boxes_[group], Quantity::vorticity, work.second, boundaries_);
    const Stencils points = stencils(weights_, cell_size_, points_, group, boxes_[group]);
    const auto volume = static_cast<Real>(points_.share(group) * cube(cell_size_));
    const auto moves = from(particles.write_positions(rate_register), points_.group_starts[group]);
    const auto gains = from(particles.write_strengths(rate_register), points_.group_starts[group]);
    if (interpolates_ && find_nodes(points, static_cast<Real>(cell_size_), work.offsets)) {
      const int* offsets = work.offsets.data();
      for (int axis = 0; axis < 3; ++axis) {
        const auto wind = static_cast<Real>(shift[axis]);
        const Real* velocities = work.block[axis];
        const Real* rates = work.second[axis];
        for (Index point = 0; point < points.count; ++point) {
          moves[axis][point] = velocities[offsets[point]] + wind;
          gains[axis][point] = volume * rates[offsets[point]];
        }
      }
      return;
    }
    work.nodes.reset(static_cast<std::size_t>(2 * node_width * (boxes_[group].count() + 3)));
    interleave(work.block, to_reals(shift), work.second, volume, work.nodes.data());
    gather_two_fields(points, work.nodes.data(), {moves[0], moves[1], moves[2], gains[0], gains[1], gains[2]});
  });
}

void Transfer::interpolate_group(std::size_t group, const Field& field, Quantity quantity,
                                 const Components<Real>& values, double scale, const Vec3& shift) const {
  TransferWork& work = scratch_->local();
  field.read(boxes_[group], quantity, work.block, boundaries_);
  Real* nodes = work.nodes_for(boxes_[group]);
  interleave(work.block, static_cast<Real>(scale), to_reals(shift), nodes);
  gather_from_nodes(stencils(weights_, cell_size_, points_, group, boxes_[group]), nodes,
                    from(values, points_.group_starts[group]));
}

}  // namespace wakeloom
