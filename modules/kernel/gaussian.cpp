#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "framework/particles/gaussian_kernel.hpp"

namespace wakeloom::modules::kernel {
namespace {

struct Params {
  int order{};
  double smoothing{};

  void declare(Schema& schema) {
    schema.add(
        "order", order,
        {.default_value = "8", .range = {2, 10}, .help = "2, 4, 6, 8 or 10. Higher orders blur vortex cores less."});
    schema.add("smoothing", smoothing,
               {.default_value = "1.5", .range = {0.5, 8}, .help = "The core radius sigma, in cells."});
  }
};

class Gaussian final : public GaussianKernel {
 public:
  explicit Gaussian(const Params& params) : GaussianKernel(params.order, params.smoothing) {
    if (params.order % 2 != 0) {
      throw KeyError("order", fmt::format("must be even; use {} or {}", params.order - 1, params.order + 1));
    }
  }
};

}  // namespace

Module gaussian() {
  return describe<Kernel, Gaussian, Params>("gaussian", "Gaussians of order 2 to 10 (Hejlesen et al. 2013).");
}

}  // namespace wakeloom::modules::kernel
