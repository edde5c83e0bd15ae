#include "framework/interfaces/poisson.hpp"

namespace wakeloom {
namespace {

// One plane leaves an axis open. Two repeat the flow after twice their distance, or four times if their parities
// differ.
Boundaries without_mirrors(const Boundaries& boundaries) {
  Boundaries result;
  for (int axis = 0; axis < 3; ++axis) {
    if (!boundaries.closed(axis)) continue;
    const int twice_the_distance = boundaries.high_plane(axis) - boundaries.low_plane(axis);
    const int period = (boundaries.low[axis] == boundaries.high[axis] ? 1 : 2) * twice_the_distance;
    result.low[axis] = result.high[axis] = Face::periodic;
    result.nodes.low[axis] = boundaries.nodes.low[axis];
    result.nodes.high[axis] =
        result.nodes.low[axis] + (boundaries.periodic(axis) ? boundaries.nodes.size(axis) : period);
  }
  return result;
}

class MirroredSolver final : public PoissonSolver {
 public:
  MirroredSolver(const Boundaries& boundaries, std::unique_ptr<PoissonSolver> inner)
      : boundaries_(boundaries), inner_(std::move(inner)) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    Box box;
    parts_.clear();
    boundaries_.for_each_image(without_mirrors(boundaries_).nodes, [&](const Image& image) {
      for (const Box& tile : vorticity.used()) box = hull(box, parts_.emplace_back(image.image_of(tile)));
    });
    whole_.reset(box, parts_);
    parallel_for(whole_.tiles().size(), [&](std::size_t tile) {
      thread_local Block block;
      vorticity.read(whole_.used()[tile], Quantity::vorticity, block, boundaries_);
      whole_.write(tile, block);
    });
    inner_->solve(whole_, solution, result);
  }

 private:
  Boundaries boundaries_;
  std::unique_ptr<PoissonSolver> inner_;
  std::vector<Box> parts_;
  Field whole_;
};

}  // namespace

std::unique_ptr<PoissonSolver> Poisson::solver(const Kernel& kernel, double cell_size,
                                               const Boundaries& boundaries) const {
  const Boundaries unmirrored = without_mirrors(boundaries);
  auto inner = unmirrored_solver(kernel, cell_size, unmirrored);
  if (unmirrored.low == boundaries.low && unmirrored.high == boundaries.high) return inner;
  return std::make_unique<MirroredSolver>(boundaries, std::move(inner));
}

}  // namespace wakeloom
