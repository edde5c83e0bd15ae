#pragma once

#include <initializer_list>

namespace wakeloom {

// One of the copies of a system's state vector. Those from `first_spare_register` on are the integrator's own.
using Register = int;
inline constexpr Register value_register = 0;
inline constexpr Register rate_register = 1;
inline constexpr Register first_spare_register = 2;

struct Term {
  double factor;
  Register source;
};

// All that an integrator sees of a wake.
class Evolving {
 public:
  virtual ~Evolving() = default;

  // Sets the rate register from the value register, at this fraction of the step.
  virtual void evaluate(double fraction) = 0;

  // target = the sum of the terms, which may include the target.
  virtual void combine(Register target, std::initializer_list<Term> terms) = 0;
};

struct IntegratorTraits {
  int order;
  int evaluations;  // a step, the one at its start included
  int registers;
  // The longest sound step, as a multiple of 1/|grad u| and of one over the fastest viscous damping rate.
  double strain_limit;
  double damping_limit;
};

class Integrator {
 public:
  static constexpr const char* kind = "integrator";
  virtual ~Integrator() = default;

  [[nodiscard]] virtual IntegratorTraits traits() const = 0;

  // On entry the rate register is up to date; on return it is not. `previous_step` is the length (s) of the last step
  // if the spare registers still hold what that step left in them, and otherwise 0.
  virtual void advance(Evolving& system, double step, double previous_step) const = 0;
};

}  // namespace wakeloom
