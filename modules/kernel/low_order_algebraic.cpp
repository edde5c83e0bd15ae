#include "framework/parameters/module.hpp"
#include "modules/kernel/algebraic.hpp"

namespace wakeloom::modules::kernel {
namespace {

// Rosenhead (1930) and Moore (1972): zeta = 3 (1 + rho^2)^(-5/2).
class RosenheadMoore final : public Algebraic {
 public:
  using Algebraic::Algebraic;

  [[nodiscard]] KernelValues at(double rho) const override {
    const double t = 1 / std::hypot(1.0, rho);
    return {t, cube(t), 3 * cube(t) * t * t};
  }

  [[nodiscard]] std::optional<int> order() const override { return 1; }  // its second moment diverges
};

}  // namespace

Module low_order_algebraic() {
  return describe<Kernel, RosenheadMoore, AlgebraicParams>(
      "low_order_algebraic", "Rosenhead and Moore's kernel: cheap, but its vorticity spreads far.");
}

}  // namespace wakeloom::modules::kernel
