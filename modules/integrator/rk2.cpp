#include "framework/parameters/module.hpp"
#include "modules/integrator/runge_kutta.hpp"

namespace wakeloom::modules::integrator {
namespace {

// The Runge-Kutta methods of second order differ in when they take their second stage.
template <int HalfSteps>
class RungeKutta2 final : public Integrator {
 public:
  // Stable for decay up to rate * step = 2. At the strain limit an orbit in a vortex core widens by 0.05 % a step.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 2,
            .evaluations = 2,
            .registers = 3,
            .strain_limit = 0.35,
            .damping_limit = 1.6,
            .oscillation_limit = 0.5};
  }

  void advance(Evolving& system, double step, std::span<const double> /*earlier_steps*/) const override {
    system.combine(first_spare_register, {{1, rate_register}});
    runge_kutta_2(system, step, HalfSteps / 2.0, first_spare_register);
  }
};

}  // namespace

Module midpoint() {
  return describe<Integrator, RungeKutta2<1>>("midpoint",
                                              "The explicit midpoint rule: second order, two evaluations a step.");
}

Module heun() {
  return describe<Integrator, RungeKutta2<2>>("heun", "Heun's trapezoidal rule: second order, two evaluations a step.");
}

}  // namespace wakeloom::modules::integrator
