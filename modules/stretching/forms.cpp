#include "framework/interfaces/stretching.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::stretching {
namespace {

class Conservative final : public Stretching {
 public:
  [[nodiscard]] StretchingForm form() const override { return {.conservative = true}; }
};

template <int TransposedHalves>
class ByGradient final : public Stretching {
 public:
  [[nodiscard]] StretchingForm form() const override { return {.transposed = TransposedHalves / 2.0}; }
};

}  // namespace

Module conservative() {
  return describe<Stretching, Conservative>(
      "conservative", "div(omega u), stable in turbulence. Behind bodies omega is curl(u), which has no divergence.");
}

Module classic() {
  return describe<Stretching, ByGradient<0>>(
      "classic", "(omega . grad) u: vortex lines move as material lines. It can diverge in unresolved flow.");
}

Module transposed() {
  return describe<Stretching, ByGradient<2>>("transposed",
                                             "(grad u)^T omega: keeps circulation (Choquin and Cottet 1988).");
}

Module mixed() {
  return describe<Stretching, ByGradient<1>>("mixed", "The mean of classic and transposed: only the strain acts.");
}

}  // namespace wakeloom::modules::stretching
