#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/poisson/convolution.hpp"

namespace wakeloom::modules::poisson {
namespace {

class PeriodicBox final : public Poisson {
 public:
  [[nodiscard]] bool periodic() const override { return true; }

 private:
  [[nodiscard]] std::unique_ptr<PoissonSolver> unmirrored_solver(const Kernel& kernel, double cell_size,
                                                                 const Boundaries& boundaries) const override {
    if (!boundaries.closed(0) || !boundaries.closed(1) || !boundaries.closed(2)) {
      throw InputError(
          "periodic cannot solve along an unbounded axis, which far fields and the near wakes of bodies also need; "
          "use hockney, which serves any wake.boundaries");
    }
    return make_convolution(kernel, cell_size, boundaries);
  }
};

}  // namespace

Module periodic() {
  return describe<Poisson, PeriodicBox>(
      "periodic", "A Fourier series in wake.domain, which repeats along each axis that has no other boundary.");
}

}  // namespace wakeloom::modules::poisson
