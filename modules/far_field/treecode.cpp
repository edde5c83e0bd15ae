#include "framework/core/parallel.hpp"
#include "framework/interfaces/far_field.hpp"
#include "framework/parameters/module.hpp"
#include "modules/far_field/multipoles.hpp"
#include "modules/far_field/tolerance.hpp"

namespace wakeloom::modules::far_field {
namespace {

// A treecode (Barnes and Hut 1986): each leaf of targets traverses the tree, and takes the largest well-separated cells
// as proxy particles.
class Treecode final : public FarField {
 public:
  explicit Treecode(const ToleranceParams& params) : tolerance_(params.tolerance) {}

  [[nodiscard]] double tolerance() const override { return tolerance_; }

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    std::ranges::fill(result, 0.0);
    if (sources.empty() || targets.empty()) return;
    multipoles_.build(sources, smoothing, targets, output,
                      {.tolerance = tolerance_, .digits_gained = 0.4, .leaf_size = 6});
    const Octree& tree = multipoles_.tree();
    parallel_for(tree.target_leaves().size(), [&](std::size_t leaf) {
      const Cell& cell = tree.cells()[tree.target_leaves()[leaf]];
      auto& [neighbours, values] = work_.local();
      neighbours.clear();
      multipoles_.add_any(0, cell.target_extent, neighbours);
      values.assign(cell.targets * width(output), 0.0);
      neighbours.evaluate(smoothing, tree.targets(cell), output, values, tolerance_);
      tree.store(cell, values, result);
    });
  }

 private:
  double tolerance_;
  Multipoles multipoles_;
  tbb::enumerable_thread_specific<std::pair<Neighbours, std::vector<double>>> work_;
};

}  // namespace

Module treecode() {
  return describe<FarField, Treecode, ToleranceParams>("treecode",
                                                       "Distant cells of an octree act as a few particles: N log N.");
}

}  // namespace wakeloom::modules::far_field
