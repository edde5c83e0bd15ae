#include "framework/backend/host/host_mesh.hpp"
#include "framework/mesh/differences.hpp"

namespace wakeloom {
namespace {

struct ShearWork {
  Block induced;
  Block carrying;
  Block vorticity;
  Block curl;
  Block rate;
};

void add_shear_terms(const ShearTerms& terms, double cell_size, const Box& nodes, ShearWork& work) {
  const Box& region = work.rate.box();
  for (int z = nodes.low[2]; z < nodes.high[2]; ++z) {
    const Shear::Layer& layer = terms.shear.at(z);
    const Block::Run run{region.offset({nodes.low[0], nodes.low[1], z}),
                         region.offset({nodes.high[0] - 1, nodes.high[1] - 1, z}) + 1};
    for (int component = 0; component < 3; ++component) {
      Real* rate = work.rate[component];
      for (int axis = 0; axis < 3; ++axis) {
        if (layer.vorticity[axis] == 0) continue;
        add_first_difference(terms.order, work.induced[component], run, work.rate.strides()[axis],
                             static_cast<Real>(layer.vorticity[axis] / cell_size), rate);
      }
      const auto slope = static_cast<Real>(layer.slope[component]);
      const Real* rising = work.induced[2];
      for (Index node = run.begin; node < run.end; ++node) rate[node] -= slope * rising[node];
    }
  }
}

// The transposed form of stretching exceeds the classic by w x curl(velocity). That vanishes for the velocity which w
// induces, but not for the inflow.
void untranspose(const ShearTerms& terms, double cell_size, const Box& nodes, ShearWork& work) {
  work.curl.reset(work.rate.box());
  work.curl.zero();
  const Block::Run run = work.curl.run(terms.order / 2);
  const auto factor = static_cast<Real>(terms.transposed / cell_size);
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    const int last = (axis + 2) % 3;
    for (const auto& [block, sign] : {std::pair{&work.carrying, factor}, {&work.induced, -factor}}) {
      add_first_difference(terms.order, (*block)[last], run, work.curl.strides()[next], sign, work.curl[axis]);
      add_first_difference(terms.order, (*block)[next], run, work.curl.strides()[last], -sign, work.curl[axis]);
    }
  }
  for_each_node(nodes, [&](const Node& node) {
    const Vec3 excess = cross(work.vorticity.at(node), work.curl.at(node));
    for (int axis = 0; axis < 3; ++axis)
      work.rate[axis][work.rate.box().offset(node)] -= static_cast<Real>(excess[axis]);
  });
}

}  // namespace

void HostMesh::add_to_used_nodes(const Block& block, std::size_t tile, Field& field) {
  const Box& nodes = field.used()[tile];
  for (int axis = 0; axis < 3; ++axis) {
    for_each_node({nodes.low, {nodes.low[0] + 1, nodes.high[1], nodes.high[2]}}, [&](const Node& first) {
      const Real* change = block[axis] + block.box().offset(first);
      Real* row = field.row(tile, axis, first);
      for (int node = 0; node < nodes.size(0); ++node) row[node] += change[node];
    });
  }
}

void HostMesh::add_shear(const ShearTerms& terms, Field& rate) {
  parallel_for(rate.tiles().size(), [&](std::size_t tile) {
    thread_local ShearWork work;
    const Box& nodes = rate.used()[tile];
    const Box region = nodes.grown(terms.order / 2);
    terms.induced.read(region, Quantity::velocity, work.induced, boundaries());

    work.rate.reset(region);
    work.rate.zero();
    add_shear_terms(terms, cell_size(), nodes, work);
    if (terms.transposed != 0) {
      terms.velocity.read(region, Quantity::velocity, work.carrying, boundaries());
      terms.vorticity.read(region, Quantity::vorticity, work.vorticity, boundaries());
      untranspose(terms, cell_size(), nodes, work);
    }

    add_to_used_nodes(work.rate, tile, rate);
  });
}

}  // namespace wakeloom
