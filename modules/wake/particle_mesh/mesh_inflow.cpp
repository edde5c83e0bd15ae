#include "modules/wake/particle_mesh/mesh_inflow.hpp"
#include <tbb/enumerable_thread_specific.h>
#include "framework/mesh/differences.hpp"

namespace wakeloom::modules::wake {

struct MeshInflow::Work {
  std::vector<Vec3> points;
  std::vector<Vec3> inflow;
  Block induced;
  Block carrying;
  Block vorticity;
  Block curl;
  Block rate;
};

struct MeshInflow::Scratch : tbb::enumerable_thread_specific<Work> {};

MeshInflow::MeshInflow(const MeshParams& params, const Scene& scene, const Layout& layout)
    : inflow_(*scene.inflow),
      layout_(layout),
      order_(params.difference_order),
      transposed_(params.stretching->form().conservative ? 0 : params.stretching->form().transposed),
      scratch_(std::make_unique<Scratch>()) {}

MeshInflow::~MeshInflow() = default;

const Field& MeshInflow::add_to(const Field& induced, std::span<const Box> parts, double time) {
  carrying_.reset(induced.box(), parts);
  parallel_for(carrying_.tiles().size(), [&](std::size_t tile) {
    Work& work = scratch_->local();
    const Box& nodes = carrying_.used()[tile];

    induced.read(nodes, Quantity::velocity, work.induced);
    work.points.clear();
    for_each_node(nodes,
                  [&](const Node& node) { work.points.push_back(layout_.grid.origin + layout_.grid.local(node)); });
    work.inflow.resize(work.points.size());
    inflow_.velocity(work.points, time, work.inflow);
    for (int axis = 0; axis < 3; ++axis) {
      Real* values = work.induced[axis];
      for (const Vec3& inflow : work.inflow) *values++ += static_cast<Real>(inflow[axis] - layout_.wind[axis]);
    }
    carrying_.write(tile, work.induced);
  });
  return carrying_;
}

void MeshInflow::add_shear(const Field& vorticity, const Field& induced, double time, Field& rate) {
  if (rate.box().empty()) return;
  shear_.find(inflow_, layout_.grid, time, rate.box().low[2], rate.box().high[2] - 1);
  if (shear_.none() && transposed_ == 0) return;
  parallel_for(rate.tiles().size(), [&](std::size_t tile) {
    Work& work = scratch_->local();
    const Box& nodes = rate.used()[tile];
    const Box region = nodes.grown(order_ / 2);
    induced.read(region, Quantity::velocity, work.induced, layout_.boundaries);

    work.rate.reset(region);
    work.rate.zero();
    add_shear_terms(work, nodes);
    if (transposed_ != 0) {
      carrying_.read(region, Quantity::velocity, work.carrying, layout_.boundaries);
      vorticity.read(region, Quantity::vorticity, work.vorticity, layout_.boundaries);
      untranspose(work, nodes);
    }

    for (int axis = 0; axis < 3; ++axis) {
      for_each_node({nodes.low, {nodes.low[0] + 1, nodes.high[1], nodes.high[2]}}, [&](const Node& first) {
        const Real* change = work.rate[axis] + region.offset(first);
        Real* row = rate.row(tile, axis, first);
        for (int node = 0; node < nodes.size(0); ++node) row[node] += change[node];
      });
    }
  });
}

void MeshInflow::add_shear_terms(Work& work, const Box& nodes) const {
  const Box& region = work.rate.box();
  for (int z = nodes.low[2]; z < nodes.high[2]; ++z) {
    const Shear::Layer& layer = shear_.at(z);
    const Block::Run run{region.offset({nodes.low[0], nodes.low[1], z}),
                         region.offset({nodes.high[0] - 1, nodes.high[1] - 1, z}) + 1};
    for (int component = 0; component < 3; ++component) {
      Real* rate = work.rate[component];
      for (int axis = 0; axis < 3; ++axis) {
        if (layer.vorticity[axis] == 0) continue;
        add_first_difference(order_, work.induced[component], run, work.rate.strides()[axis],
                             static_cast<Real>(layer.vorticity[axis] / layout_.grid.cell_size), rate);
      }
      const auto slope = static_cast<Real>(layer.slope[component]);
      const Real* rising = work.induced[2];
      for (Index node = run.begin; node < run.end; ++node) rate[node] -= slope * rising[node];
    }
  }
}

// The transposed form of stretching exceeds the classic by w x curl(velocity). That vanishes for the velocity which w
// induces, but not for the inflow.
void MeshInflow::untranspose(Work& work, const Box& nodes) const {
  work.curl.reset(work.rate.box());
  work.curl.zero();
  const Block::Run run = work.curl.run(order_ / 2);
  const auto factor = static_cast<Real>(transposed_ / layout_.grid.cell_size);
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    const int last = (axis + 2) % 3;
    for (const auto& [block, sign] : {std::pair{&work.carrying, factor}, {&work.induced, -factor}}) {
      add_first_difference(order_, (*block)[last], run, work.curl.strides()[next], sign, work.curl[axis]);
      add_first_difference(order_, (*block)[next], run, work.curl.strides()[last], -sign, work.curl[axis]);
    }
  }
  for_each_node(nodes, [&](const Node& node) {
    const Vec3 excess = cross(work.vorticity.at(node), work.curl.at(node));
    for (int axis = 0; axis < 3; ++axis)
      work.rate[axis][work.rate.box().offset(node)] -= static_cast<Real>(excess[axis]);
  });
}

}  // namespace wakeloom::modules::wake
