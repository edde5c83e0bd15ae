#include "framework/parameters/module.hpp"
#include "modules/integrator/runge_kutta.hpp"

namespace wakeloom::modules::integrator {
namespace {

// y(n+1) = y(n) + step (3/2 f(n) - 1/2 f(n-1)) (Saverin 2021, eq. 4.6), here for steps of any lengths.
class AdamsBashforth2 final : public Integrator {
 public:
  // Stable for decay up to rate * step = 1. At the strain limit an orbit in a vortex core widens by 0.05 % a step.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 2,
            .evaluations = 1,
            .registers = 3,
            .history = 1,
            .strain_limit = 0.3,
            .damping_limit = 0.8,
            .oscillation_limit = 0.4};
  }

  void advance(Evolving& system, double step, std::span<const double> earlier_steps) const override {
    constexpr Register last_rate = first_spare_register;
    if (!earlier_steps.empty()) {
      const double extrapolation = step / earlier_steps[0] / 2;
      system.combine(
          value_register,
          {{1, value_register}, {step * (1 + extrapolation), rate_register}, {-step * extrapolation, last_rate}});
      system.combine(last_rate, {{1, rate_register}});
      return;
    }
    // With no history, Heun's method keeps the order.
    system.combine(last_rate, {{1, rate_register}});
    runge_kutta_2(system, step, 1, last_rate);
  }
};

}  // namespace

Module ab2() {
  return describe<Integrator, AdamsBashforth2>(
      "ab2", "Adams-Bashforth: second order, one evaluation a step and one more in the first.");
}

}  // namespace wakeloom::modules::integrator
