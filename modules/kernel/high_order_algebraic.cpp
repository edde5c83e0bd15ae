#include "framework/parameters/module.hpp"
#include "modules/kernel/algebraic.hpp"

namespace wakeloom::modules::kernel {
namespace {

// Winckelmans and Leonard (1993): zeta = 15/2 (1 + rho^2)^(-7/2).
class WinckelmansLeonard final : public Algebraic {
 public:
  using Algebraic::Algebraic;

  [[nodiscard]] KernelValues at(double rho) const override {
    const double t = 1 / std::hypot(1.0, rho);
    return {t + cube(t) / 2, cube(t) * (1 + 1.5 * t * t), 7.5 * square(cube(t)) * t};
  }

  [[nodiscard]] std::optional<int> order() const override { return 2; }
};

}  // namespace

Module high_order_algebraic() {
  return describe<Kernel, WinckelmansLeonard, AlgebraicParams>(
      "high_order_algebraic", "Winckelmans and Leonard's (1993) kernel of second order.");
}

}  // namespace wakeloom::modules::kernel
