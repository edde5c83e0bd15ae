#include "framework/parameters/module.hpp"
#include "modules/poisson/convolution.hpp"

namespace wakeloom::modules::poisson {
namespace {

class Hockney final : public Poisson {
  [[nodiscard]] std::unique_ptr<PoissonSolver> unmirrored_solver(const Kernel& kernel, double cell_size,
                                                                 const Boundaries& boundaries) const override {
    return make_convolution(kernel, cell_size, boundaries);
  }
};

}  // namespace

Module hockney() {
  return describe<Poisson, Hockney>("hockney",
                                    "Hockney's domain doubling, pruned and cache-blocked, for any boundaries.");
}

}  // namespace wakeloom::modules::poisson
