#include "framework/mesh/remesher.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include <numeric>

#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

struct Work {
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
void for_each_particle(const Field& vorticity, const Box& tile, Work& work, const Visit& visit) {
  const Box region = tile.grown(1);
  vorticity.read(region, Outside::zero, work.vorticity);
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

struct Remesher::Scratch : tbb::enumerable_thread_specific<Work> {};

Remesher::Remesher(double cell_size) : cell_size_(cell_size), scratch_(std::make_unique<Scratch>()) {}
Remesher::~Remesher() = default;

void Remesher::make_particles(const Field& vorticity, const Box& limits, Particles& particles) {
  const Box box = overlap(vorticity.box().grown(1), limits);
  tiles_.clear();
  for_each_node(tiles_over(box), [&](const Node& tile) {
    const Box nodes = overlap(nodes_of(tile), box);
    bool near_vorticity = false;
    for_each_node(tiles_over(nodes.grown(1)),
                  [&](const Node& other) { near_vorticity |= vorticity.find_tile(other) >= 0; });
    if (near_vorticity) tiles_.push_back(nodes);
  });
  counts_.resize(tiles_.size());
  parallel_for(tiles_.size(), [&](std::size_t tile) {
    std::size_t count = 0;
    for_each_particle(vorticity, tiles_[tile], scratch_->local(), [&](const Node&) { ++count; });
    counts_[tile] = count;
  });
  starts_.resize(counts_.size());
  std::exclusive_scan(counts_.begin(), counts_.end(), starts_.begin(), std::size_t{0});
  particles.reset(counts_);
  const Grid grid{.origin = {}, .cell_size = cell_size_};
  const auto positions = particles.write_positions();
  const auto strengths = particles.write_strengths();
  parallel_for(tiles_.size(), [&](std::size_t tile) {
    if (counts_[tile] == 0) return;
    Work& work = scratch_->local();
    std::size_t index = starts_[tile];
    for_each_particle(vorticity, tiles_[tile], work, [&](const Node& node) {
      set(positions, index, grid.local(node));
      set(strengths, index++, cube(cell_size_) * work.vorticity.at(node));
    });
  });
}

}  // namespace wakeloom
