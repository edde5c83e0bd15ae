#include <array>

#include "framework/parameters/module.hpp"
#include "modules/integrator/runge_kutta.hpp"

namespace wakeloom::modules::integrator {
namespace {

using Four = std::array<double, 4>;

// The integrals from 0 to `step` of the Lagrange cubics through four times, by Simpson's rule, which is exact for them.
Four adams_weights(const Four& times, double step) {
  Four weights{};
  for (std::size_t own = 0; own < 4; ++own) {
    for (const auto& [time, share] : {std::pair{0.0, 1. / 6}, {step / 2, 4. / 6}, {step, 1. / 6}}) {
      double value = step * share;
      for (std::size_t other = 0; other < 4; ++other) {
        if (other != own) value *= (time - times[other]) / (times[own] - times[other]);
      }
      weights[own] += value;
    }
  }
  return weights;
}

// An Adams-Bashforth predictor and one Adams-Moulton correction (PECE), for steps of any lengths (Hairer et al. 1993).
class AdamsBashforthMoulton4 final : public Integrator {
 public:
  // Stable for decay up to rate * step = 1.28.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 4,
            .evaluations = 2,
            .registers = 6,
            .history = 3,
            .strain_limit = 0.5,
            .damping_limit = 1,
            .oscillation_limit = 0.7};
  }

  void advance(Evolving& system, double step, std::span<const double> earlier_steps) const override {
    for (Register older = third; older > now; --older) {
      if (older - now <= std::ssize(earlier_steps)) system.combine(older, {{1, older - 1}});
    }
    system.combine(now, {{1, rate_register}});
    if (earlier_steps.size() < 3) {
      runge_kutta_4(system, step, now, third);  // which is still unused
      return;
    }
    const double one = -earlier_steps[0];
    const double two = one - earlier_steps[1];
    const Four predictor = adams_weights({0, one, two, two - earlier_steps[2]}, step);
    const Four corrector = adams_weights({0, one, two, step}, step);
    system.combine(value_register, {{predictor[0], now},
                                    {predictor[1], first},
                                    {predictor[2], second},
                                    {predictor[3], third},
                                    {1, value_register}});
    system.evaluate(1);
    system.combine(value_register, {{corrector[0] - predictor[0], now},
                                    {corrector[1] - predictor[1], first},
                                    {corrector[2] - predictor[2], second},
                                    {-predictor[3], third},
                                    {corrector[3], rate_register},
                                    {1, value_register}});
  }

 private:
  // The rates at the start of this step and of the three before it.
  static constexpr Register now = first_spare_register;
  static constexpr Register first = now + 1;
  static constexpr Register second = now + 2;
  static constexpr Register third = now + 3;
};

}  // namespace

Module abm4() {
  return describe<Integrator, AdamsBashforthMoulton4>(
      "abm4", "Adams-Bashforth-Moulton: fourth order, two evaluations a step, and four in the first three.");
}

}  // namespace wakeloom::modules::integrator
