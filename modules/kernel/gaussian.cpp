#include "framework/parameters/module.hpp"
#include "framework/summation/gaussian_kernel.hpp"

namespace wakeloom::modules::kernel {
namespace {

struct GaussianParams {
  int order{};
  double smoothing{};

  void declare(Schema& schema) {
    schema.add("order", order,
               {.default_value = "8",
                .range = {.min = 2, .max = 10, .even = true},
                .help = "Higher orders blur vortex cores less."});
    schema.add("smoothing", smoothing,
               {.default_value = "1.5", .range = {0.5, 8}, .help = "The core radius sigma, in cells."});
  }
};

class Gaussian final : public GaussianKernel {
 public:
  explicit Gaussian(const GaussianParams& params) : GaussianKernel(params.order, params.smoothing) {}
};

}  // namespace

Module gaussian() {
  return describe<Kernel, Gaussian, GaussianParams>("gaussian", "Gaussians of order 2 to 10 (Hejlesen et al. 2013).");
}

}  // namespace wakeloom::modules::kernel
