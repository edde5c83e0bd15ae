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
    const Box region = source.tiles()[tile].grown(2 * difference_ghosts);
    whole.read(region, Outside::zero, block);
    divergence.reset(region, 1);
    const auto strides = block.strides();
    const auto per_area = static_cast<Real>(1 / square(context.grid.cell_size));
    for (Index node = block.run(difference_ghosts).begin; node < block.run(difference_ghosts).end; ++node) {
      divergence[0][node] =
          per_area * (first_difference(block[0], node, 1) + first_difference(block[1], node, strides[1]) +
                      first_difference(block[2], node, strides[2]));
    }
    for_each_node(region.grown(-difference_ghosts), [&](const Node& node) {
      if (context.in_outflow(context.grid.local(node))) divergence[0][region.offset(node)] = 0;
    });
    for_each_node(source.tiles()[tile], [&](const Node& node) {
      for (int axis = 0; axis < 3; ++axis) {
        *source.row(tile, axis, node) = first_difference(divergence[0], region.offset(node), strides[axis]);
      }
    });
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
