#pragma once

#include "modules/wake/particles/images.hpp"
#include "modules/wake/particles/params.hpp"

namespace wakeloom::modules::wake {

// Gives filters and results a mesh's flow by the wake's own sums: each node that holds vorticity acts as a particle.
class SummedSolver final : public PoissonSolver {
 public:
  // The arguments must outlive this object. Throws KeyError.
  SummedSolver(const GridFreeParams& params, const Layout& layout);

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    solve(vorticity, solution, result, false);
  }

  // With `at_sources`, nodes without vorticity get zero.
  void solve(const Field& vorticity, Solution solution, Field& result, bool at_sources);

 private:
  const GridFreeParams& params_;
  const Layout& layout_;
  Images images_;
  Smoothing smoothing_;
  std::vector<Source> sources_;
  std::vector<Point> targets_;
  std::vector<double> sums_;
};

// Throws KeyError for a kernel that only a mesh can use.
Smoothing particle_smoothing(const GridFreeParams& params);

}  // namespace wakeloom::modules::wake
