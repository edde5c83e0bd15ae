#include "modules/wake/particles/summed_solver.hpp"

#include "framework/core/errors.hpp"

namespace wakeloom::modules::wake {

Smoothing particle_smoothing(const GridFreeParams& params) {
  if (params.kernel->smoothing() < 1) {
    throw KeyError(
        "wake.kernel",
        "particles without a mesh have to overlap; use gaussian or an algebraic kernel, with a smoothing of 1 or more");
  }
  try {
    return Smoothing(*params.kernel, params.far_field->tolerance() / 10);
  } catch (const InputError& error) {
    throw KeyError("wake.kernel", error.what());
  }
}

SummedSolver::SummedSolver(const GridFreeParams& params, const Layout& layout)
    : params_(params), layout_(layout), images_(layout, params.periods), smoothing_(particle_smoothing(params)) {}

void SummedSolver::solve(const Field& vorticity, Solution solution, Field& result, bool at_sources) {
  const Grid& grid = layout_.grid;
  const auto core_radius = static_cast<Real>(params_.kernel->smoothing() * grid.cell_size);
  sources_.clear();
  for (std::size_t tile = 0; tile < vorticity.tiles().size(); ++tile) {
    for_each_node(vorticity.used()[tile], [&](const Node& node) {
      const Vec3 strength = layout_.boundaries.share(node) * cube(grid.cell_size) * vorticity.get(tile, node);
      if (strength != Vec3{}) sources_.push_back({to_point(grid.local(node)), to_point(strength), 1, core_radius});
    });
  }
  images_.mirror(sources_);
  const auto wanted = [&](const Node& node) { return !at_sources || vorticity.at(node) != Vec3{}; };
  targets_.clear();
  for (const Box& nodes : result.used())
    for_each_node(nodes, [&](const Node& node) {
      if (wanted(node)) targets_.push_back(to_point(grid.local(node)));
    });
  sums_.resize(3 * targets_.size());
  params_.far_field->evaluate(sources_, smoothing_, targets_,
                              solution == Solution::velocity ? Output::velocity : Output::stream_function, sums_);
  std::size_t target = 0;
  for (std::size_t tile = 0; tile < result.tiles().size(); ++tile) {
    result.zero(tile);
    for_each_node(result.used()[tile], [&](const Node& node) {
      if (wanted(node)) result.set(tile, node, vector_at(sums_, 3 * target++));
    });
  }
}

}  // namespace wakeloom::modules::wake
