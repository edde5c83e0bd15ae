#include <oneapi/tbb/enumerable_thread_specific.h>

#include "framework/interfaces/filter.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::filter {
namespace {

struct Params {
  int interval{};

  void declare(Schema& schema) {
    schema.add("interval", interval, {.default_value = "4", .range = {1, 1e6}, .help = "In remeshings."});
  }
};

// Removes the divergence that the discrete equations let build up in the vorticity (Cottet and Poncet 2003):
// omega -= grad(phi), where laplacian(phi) = div(omega). That is, omega gains the stream function of grad(div(omega)).
//
// The divergence is that of particles and filaments together, since each continues the other's vortex lines. In the
// outflow it is left alone: closing the lines there would make a false vortex sheet. Only nodes that hold vorticity are
// corrected, which leaves the irrotational flow, and the space around the blades, empty.
class Reprojection final : public Filter {
 public:
  explicit Reprojection(const Params& params) : params_(params) {}

  [[nodiscard]] int interval() const override { return params_.interval; }

  void apply(Field& vorticity, const FilterContext& context) const override {
    Field& whole = *context.spare[0];
    Field& source = *context.spare[1];
    const Box box = hull(vorticity.box(), context.filaments.box());
    const std::array<const Field*, 2> terms{&vorticity, &context.filaments};
    whole.assign_sum(box, terms);
    source.reset_like(whole);
    parallel_for(source.tiles().size(), [&](std::size_t tile) { find_source(whole, tile, context, source); });
    Field& correction = whole;
    context.poisson.solve(source, Solution::stream_function, correction);
    vorticity.for_each([&](std::size_t tile, const Node& node) {
      const Vec3 value = vorticity.get(tile, node);
      if (value != Vec3{}) vorticity.set(tile, node, value + correction.at(node));
    });
  }

 private:
  void find_source(const Field& whole, std::size_t tile, const FilterContext& context, Field& source) const {
    auto& [block, divergence] = blocks_.local();
    const int order = context.difference_order;
    const Box region = source.used()[tile].grown(order);
    whole.read(region, Quantity::vorticity, block, context.boundaries);
    find_divergence(order, block, divergence);
    for_each_node(region.grown(-order / 2), [&](const Node& node) {
      if (context.in_outflow(context.grid.local(node))) divergence[0][region.offset(node)] = 0;
    });
    block.zero();
    const auto per_area = static_cast<Real>(1 / square(context.grid.cell_size));
    for (int axis = 0; axis < 3; ++axis) {
      add_first_difference(order, divergence[0], block.run(order), block.strides()[axis], per_area, block[axis]);
    }
    source.write(tile, block);
  }

  Params params_;
  mutable tbb::enumerable_thread_specific<std::pair<Block, Block>> blocks_;
};

}  // namespace

Module reprojection() {
  return describe<Filter, Reprojection, Params>("reprojection",
                                                "Removes the divergence of the vorticity (Cottet and Poncet 2003).");
}

}  // namespace wakeloom::modules::filter
