#include "framework/interfaces/integrator.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::integrator {
namespace {

// Williamson (1980), in two registers: A = (0, -5/9, -153/128) and B = (1/3, 15/16, 8/15).
class RungeKutta3 final : public Integrator {
 public:
  // Stable up to rate * step = 1.73 for rotation and 2.51 for decay. At the strain limit a vortex core turns 20 degrees
  // a step, and an orbit in it shrinks by 0.06 %.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 3,
            .evaluations = 3,
            .registers = 3,
            .strain_limit = 0.5,
            .damping_limit = 2,
            .oscillation_limit = 1.4};
  }

  void advance(Evolving& system, double step, std::span<const double> /*earlier_steps*/) const override {
    constexpr Register sum = first_spare_register;
    system.combine(sum, {{step, rate_register}});
    system.combine(value_register, {{1, value_register}, {1. / 3, sum}});
    system.evaluate(1. / 3);
    system.combine(sum, {{-5. / 9, sum}, {step, rate_register}});
    system.combine(value_register, {{1, value_register}, {15. / 16, sum}});
    system.evaluate(3. / 4);
    system.combine(value_register,
                   {{1, value_register}, {8. / 15 * -153. / 128, sum}, {8. / 15 * step, rate_register}});
  }
};

}  // namespace

Module rk3() {
  return describe<Integrator, RungeKutta3>(
      "rk3", "Williamson's (1980) low-storage Runge-Kutta: third order, three evaluations a step.");
}

}  // namespace wakeloom::modules::integrator
