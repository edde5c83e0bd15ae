#pragma once

#include "framework/interfaces/integrator.hpp"

// Steps that also start the multistep methods. On entry `now` holds the rate, and it still does afterwards.
namespace wakeloom::modules::integrator {

// Of second order, with the second stage at this fraction of the step: 1/2 for the midpoint rule, 1 for Heun's.
inline void runge_kutta_2(Evolving& system, double step, double stage, Register now) {
  const double weight = 1 / (2 * stage);
  system.combine(value_register, {{stage * step, now}, {1, value_register}});
  system.evaluate(stage);
  system.combine(value_register,
                 {{(1 - weight - stage) * step, now}, {weight * step, rate_register}, {1, value_register}});
}

// The classic method of fourth order. Each stage undoes the last one's move, so `middle` is all the work space.
inline void runge_kutta_4(Evolving& system, double step, Register now, Register middle) {
  system.combine(value_register, {{step / 2, now}, {1, value_register}});
  system.evaluate(0.5);
  system.combine(middle, {{1, rate_register}});
  system.combine(value_register, {{step / 2, middle}, {-step / 2, now}, {1, value_register}});
  system.evaluate(0.5);
  system.combine(value_register, {{step, rate_register}, {-step / 2, middle}, {1, value_register}});
  system.combine(middle, {{1, middle}, {-2, rate_register}});
  system.evaluate(1);
  system.combine(value_register, {{step / 6, now}, {step / 3, middle}, {step / 6, rate_register}, {1, value_register}});
}

}  // namespace wakeloom::modules::integrator
