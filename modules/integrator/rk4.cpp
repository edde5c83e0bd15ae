#include "framework/parameters/module.hpp"
#include "modules/integrator/runge_kutta.hpp"

namespace wakeloom::modules::integrator {
namespace {

class RungeKutta4 final : public Integrator {
 public:
  // Stable up to rate * step = 2.83 for rotation and 2.79 for decay. At the strain limit an orbit in a vortex core
  // shrinks by 0.02 % a step.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 4,
            .evaluations = 4,
            .registers = 4,
            .strain_limit = 0.8,
            .damping_limit = 2.2,
            .oscillation_limit = 2.2};
  }

  void advance(Evolving& system, double step, std::span<const double> /*earlier_steps*/) const override {
    system.combine(first_spare_register, {{1, rate_register}});
    runge_kutta_4(system, step, first_spare_register, first_spare_register + 1);
  }
};

}  // namespace

Module rk4() {
  return describe<Integrator, RungeKutta4>("rk4",
                                           "The classic Runge-Kutta method: fourth order, four evaluations a step.");
}

}  // namespace wakeloom::modules::integrator
