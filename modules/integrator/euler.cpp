#include "framework/interfaces/integrator.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::integrator {
namespace {

// y(n+1) = y(n) + step f(n) (Saverin 2021, eq. 4.4).
class Euler final : public Integrator {
 public:
  // Euler's method widens any orbit by (rate * step)^2 / 2 a step, so its step has to be short.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 1,
            .evaluations = 1,
            .registers = 2,
            .strain_limit = 0.1,
            .damping_limit = 1.6,
            .oscillation_limit = 0.14};
  }

  void advance(Evolving& system, double step, std::span<const double> /*earlier_steps*/) const override {
    system.combine(value_register, {{1, value_register}, {step, rate_register}});
  }
};

}  // namespace

Module euler() { return describe<Integrator, Euler>("euler", "Forward Euler: first order, one evaluation a step."); }

}  // namespace wakeloom::modules::integrator
