#include "framework/mesh/remesher.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include <numeric>

#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

struct RemeshWork {
  Block vorticity;
  Block marks;  // component 0 is not zero on nodes with vorticity, and component 1 on nodes that get a particle
};

WAKELOOM_VECTORISED void mark(const Block& vorticity, Block& marks) {
  marks.reset(vorticity.box(), 2);
  const Real* x = vorticity[0];
  const Real* y = vorticity[1];
  const Real* z = vorticity[2];
  Real* held = marks[0];
  Real* wanted = marks[1];
  const Index count = vorticity.box().count();
#pragma omp simd
  for (Index node = 0; node < count; ++node) held[node] = std::abs(x[node]) + std::abs(y[node]) + std::abs(z[node]);
  const Block::Run run = marks.run(1);
  const Index row = marks.strides()[1];
  const Index plane = marks.strides()[2];
#pragma omp simd
  for (Index node = run.begin; node < run.end; ++node) {
    wanted[node] = held[node] + held[node - 1] + held[node + 1] + held[node - row] + held[node + row] +
                   held[node - plane] + held[node + plane];
  }
}

// x changes slowest: the mapping's vectors run along x, and a store that overlaps the next load only in part stalls it.
template <class Visit>
void for_each_particle(const Field& vorticity, const Boundaries& boundaries, const Box& tile, RemeshWork& work,
                       const Visit& visit) {
  const Box region = tile.grown(1);
  vorticity.read(region, Quantity::vorticity, work.vorticity, boundaries);
  mark(work.vorticity, work.marks);
  const Real* wanted = work.marks[1];
  for (int x = tile.low[0]; x < tile.high[0]; ++x) {
    for (int z = tile.low[2]; z < tile.high[2]; ++z) {
      for (int y = tile.low[1]; y < tile.high[1]; ++y) {
        if (wanted[region.offset({x, y, z})] != 0) visit(Node{x, y, z});
      }
    }
  }
}

}  // namespace

struct Remesher::Scratch : tbb::enumerable_thread_specific<RemeshWork> {};

Remesher::Remesher(double cell_size, const Boundaries& boundaries)
    : cell_size_(cell_size), boundaries_(boundaries), scratch_(std::make_unique<Scratch>()) {}
Remesher::~Remesher() = default;

// A particle on a symmetric face shares its cell with its own image, so such particles get groups of their own.
void Remesher::add_group(const Box& nodes, int axis, Real share) {
  if (nodes.empty()) return;
  if (axis == 3 || !boundaries_.nodes_on_faces) {
    groups_.push_back(nodes);
    shares_.push_back(share);
    return;
  }
  Box inner = nodes;
  if (boundaries_.low[axis] == Face::symmetric && nodes.low[axis] == boundaries_.nodes.low[axis]) {
    Box face = nodes;
    face.high[axis] = ++inner.low[axis];
    add_group(face, axis + 1, share / 2);
  }
  if (boundaries_.high[axis] == Face::symmetric && nodes.high[axis] == boundaries_.nodes.high[axis]) {
    Box face = nodes;
    face.low[axis] = --inner.high[axis];
    add_group(face, axis + 1, share / 2);
  }
  add_group(inner, axis + 1, share);
}

void Remesher::find_groups(const Field& vorticity, const Box& limits, const Slabs& slabs) {
  Box box;
  boundaries_.for_each_image(vorticity.box().grown(1), [&](const Image& image) { box = hull(box, image.sources()); });
  box = overlap(box, limits);
  groups_.clear();
  shares_.clear();
  for_each_node(tiles_over(box), [&](const Node& tile) {
    if (!slabs.owns(tile)) return;
    const Box nodes = overlap(nodes_of(tile), box);
    bool near_vorticity = false;
    boundaries_.for_each_image(nodes.grown(1), [&](const Image& image) {
      for_each_node(tiles_over(image.sources()), [&](const Node& other) {
        near_vorticity |= vorticity.find_tile(other) >= 0 || !slabs.owns(other);
      });
    });
    if (near_vorticity) add_group(nodes, 0, 1);
  });
}

void Remesher::make_particles(const Field& vorticity, const Box& limits, Particles& particles, Slabs& slabs) {
  find_groups(vorticity, limits, slabs);
  if (slabs.ranks().several()) {
    std::vector<Box> regions = groups_;
    for (Box& region : regions) region = region.grown(1);
    slabs.fetch(vorticity, regions);
  }
  counts_.resize(groups_.size());
  parallel_for(groups_.size(), [&](std::size_t group) {
    std::size_t count = 0;
    for_each_particle(vorticity, boundaries_, groups_[group], scratch_->local(), [&](const Node&) { ++count; });
    counts_[group] = count;
  });
  starts_.resize(counts_.size());
  std::exclusive_scan(counts_.begin(), counts_.end(), starts_.begin(), std::size_t{0});
  particles.reset(counts_, shares_);
  const Grid grid{.origin = {}, .cell_size = cell_size_};
  const auto positions = particles.write_positions();
  const auto strengths = particles.write_strengths();
  parallel_for(groups_.size(), [&](std::size_t group) {
    if (counts_[group] == 0) return;
    RemeshWork& work = scratch_->local();
    std::size_t index = starts_[group];
    for_each_particle(vorticity, boundaries_, groups_[group], work, [&](const Node& node) {
      set(positions, index, grid.local(node));
      set(strengths, index++, shares_[group] * cube(cell_size_) * work.vorticity.at(node));
    });
  });
}

}  // namespace wakeloom
