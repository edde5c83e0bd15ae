#include <oneapi/tbb/enumerable_thread_specific.h>

#include "framework/backend/opencl/launch.hpp"
#include "framework/interfaces/filter.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::filter {
namespace {

struct ReprojectionParams {
  int interval{};

  void declare(Schema& schema) {
    schema.add("interval", interval, {.default_value = "4", .range = {1, 1e6}, .help = "In remeshings."});
  }
};

constexpr const char* reprojection_kernels = R"(
FORMULA Real difference(__global const Real* values, int node, int stride) {
  Real sum = 0;
  for (int step = ORDER / 2; step > 0; --step) sum += first_weights[step - 1] * two_cell_difference(values, node, step * stride);
  return sum;
}

__kernel void find_source(OUTFLOW, FIELD(whole), FIELD(source), Real cell_size, BLOCKS) {
  OPEN(whole);
  OPEN(source);
  OPEN_BLOCK(source, ORDER);
  read_block(whole, VORTICITY, region, BLOCK(0), stride);
  SYNC;
  EACH_NODE(ORDER / 2) {
    const Real divergence = difference(BLOCK(0), node, 1) + difference(BLOCK(1), node, y) + difference(BLOCK(2), node, z);
    BLOCK(3)[node] = PROGRESS(cell_size * convert_float3(node_at(region, node))) > 0 ? 0 : divergence;
  }
  SYNC;
  for (int axis = 0; axis < 3; ++axis) {
    EACH_NODE(ORDER) BLOCK(axis)[node] = difference(BLOCK(3), node, strides[axis]) / square(cell_size);
  }
  SYNC;
  write_block(source, tile, region, BLOCK(0), stride);
}

__kernel void correct(FIELD(correction), FIELD(vorticity)) {
  OPEN(correction);
  OPEN(vorticity);
  const Box nodes = used_nodes(vorticity, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 value = get_node(vorticity, GROUP, node);
    if (any(value != 0)) set_node(vorticity, GROUP, node, value + stored_at(correction, node));
  }
})";

// Removes the divergence that the discrete equations let build up in the vorticity (Cottet and Poncet 2003):
// omega -= grad(phi), where laplacian(phi) = div(omega). That is, omega gains the stream function of grad(div(omega)).
//
// The divergence is that of particles and filaments together, since each continues the other's vortex lines. In the
// outflow it is left alone: closing the lines there would make a false vortex sheet. Only nodes that hold vorticity are
// corrected, which leaves the irrotational flow, and the space around the blades, empty.
class Reprojection final : public Filter {
 public:
  explicit Reprojection(const ReprojectionParams& params) : params_(params) {}

  [[nodiscard]] int interval() const override { return params_.interval; }

  [[nodiscard]] bool uses_domain() const override { return true; }

  void apply(Field& vorticity, const FilterContext& context) const override {
    Domain& domain = context.domain;
    Field& whole = *context.spare[0];
    Field& source = *context.spare[1];
    const Box box = hull(vorticity.box(), context.filaments.box());
    domain.add_up(box, std::array<const Field*, 2>{&vorticity, &context.filaments}, whole);
    source.reset_like(whole);
    if (domain.device() != nullptr) return apply_on_device(vorticity, context);
    domain.slabs().fetch_around(whole, source, context.difference_order);
    parallel_for(source.tiles().size(), [&](std::size_t tile) { find_source(whole, tile, context, source); });
    Field& correction = whole;
    context.poisson.solve(source, Solution::stream_function, correction);
    vorticity.for_each([&](std::size_t tile, const Node& node) {
      const Vec3 value = vorticity.get(tile, node);
      if (value != Vec3{}) vorticity.set(tile, node, value + correction.at(node));
    });
  }

 private:
  static void apply_on_device(Field& vorticity, const FilterContext& context) {
    Domain& domain = context.domain;
    const auto [whole, source] = context.spare;
    const std::string text =
        tile_prelude() + difference_prelude(context.difference_order) + OutflowZone::prelude + reprojection_kernels;
    Launch launch(*domain.device(), text, "find_source");
    context.outflow.pass_to(launch);
    launch.reads(*whole, context.boundaries)
        .writes(*source, {})
        .real(context.grid.cell_size)
        .run_on_blocks(source->tiles().size(), 4, context.difference_order, domain.scratch());
    context.poisson.solve(*source, Solution::stream_function, *whole);
    Launch(*domain.device(), text, "correct").reads(*whole, {}).changes(vorticity, {}).run(vorticity.tiles().size());
  }

  void find_source(const Field& whole, std::size_t tile, const FilterContext& context, Field& source) const {
    auto& [block, divergence] = blocks_.local();
    const int order = context.difference_order;
    const Box region = source.used()[tile].grown(order);
    whole.read(region, Quantity::vorticity, block, context.boundaries);
    find_divergence(order, block, divergence);
    for_each_node(region.grown(-order / 2), [&](const Node& node) {
      if (context.outflow.contains(context.grid.local(node))) divergence[0][region.offset(node)] = 0;
    });
    block.zero();
    const auto per_area = static_cast<Real>(1 / square(context.grid.cell_size));
    for (int axis = 0; axis < 3; ++axis) {
      add_first_difference(order, divergence[0], block.run(order), block.strides()[axis], per_area, block[axis]);
    }
    source.write(tile, block);
  }

  ReprojectionParams params_;
  mutable tbb::enumerable_thread_specific<std::pair<Block, Block>> blocks_;
};

}  // namespace

Module reprojection() {
  return describe<Filter, Reprojection, ReprojectionParams>(
      "reprojection", "Removes the divergence of the vorticity (Cottet and Poncet 2003).");
}

}  // namespace wakeloom::modules::filter
