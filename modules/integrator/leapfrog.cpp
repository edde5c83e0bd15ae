#include "framework/parameters/module.hpp"
#include "modules/integrator/runge_kutta.hpp"

namespace wakeloom::modules::integrator {
namespace {

struct LeapfrogParams {
  double damping{};

  void declare(Schema& schema) {
    schema.add("damping", damping,
               {.default_value = "0.3",
                .range = {0.01, 1},
                .help = "The share of the odd-even oscillation that each step removes. 1 gives ab2."});
  }
};

// y(n+1) = y(n-1) + 2 step f(n) (Saverin 2021, eq. 4.7), here for steps of any lengths. Its computational mode
// alternates in sign, and grows wherever the flow is damped or strained. Blending in the Adams-Bashforth step, which is
// of the same order, damps it.
//
// Both extrapolate from the mean rate over the last step: leapfrog knows it from the change of y, and Adams-Bashforth
// takes the mean of the rates at its ends.
class Leapfrog final : public Integrator {
 public:
  explicit Leapfrog(const LeapfrogParams& params) : damping_(params.damping) {}

  // Stable for decay up to rate * step = `damping`.
  [[nodiscard]] IntegratorTraits traits() const override {
    return {.order = 2,
            .evaluations = 1,
            .registers = 4,
            .history = 1,
            .strain_limit = std::min(0.3, damping_),
            .damping_limit = 0.8 * damping_,
            .oscillation_limit = 0.4};
  }

  void advance(Evolving& system, double step, std::span<const double> earlier_steps) const override {
    constexpr Register last = first_spare_register;  // the part of the last step's mean rate that was known then
    constexpr Register mean = last + 1;              // over this step
    const double known = 1 - damping_ / 2;
    if (earlier_steps.empty()) {
      system.combine(last, {{1, rate_register}});
      runge_kutta_2(system, step, 0.5, last);
      system.combine(last, {{(1 - damping_) / known, rate_register}, {damping_ / 2 / known, last}});
      return;
    }
    const double extrapolation = step / earlier_steps[0] * known;
    system.combine(mean, {{1 + extrapolation, rate_register}, {-extrapolation, last}});
    system.combine(value_register, {{step, mean}, {1, value_register}});
    system.combine(last, {{(1 - damping_) / known, mean}, {damping_ / 2 / known, rate_register}});
  }

 private:
  double damping_;
};

}  // namespace

Module leapfrog() {
  return describe<Integrator, Leapfrog, LeapfrogParams>(
      "leapfrog", "The leapfrog rule, with its odd-even oscillation damped: second order, one evaluation a step.");
}

}  // namespace wakeloom::modules::integrator
