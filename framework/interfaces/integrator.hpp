#pragma once

#include <algorithm>
#include <array>
#include <initializer_list>
#include <span>

#include "framework/particles/registers.hpp"

namespace wakeloom {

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
  // So many of the spare registers, from the first on, hold rates of earlier steps, or weighted means of them. A system
  // can therefore start new elements with their present rate there, and carry the rest over a remeshing.
  int history = 0;
  // The longest sound step, as a multiple of 1/|grad u| and of one over the fastest viscous damping rate.
  double strain_limit;
  double damping_limit;
  double oscillation_limit;  // the same for a frequency; an oscillation then gains at most 1 % a step
};

class Integrator {
 public:
  static constexpr const char* kind = "integrator";
  virtual ~Integrator() = default;

  [[nodiscard]] virtual IntegratorTraits traits() const = 0;

  // On entry the rate register is up to date; on return it is not. `earlier_steps` are the lengths (s) of the last few
  // steps, the latest first, as far back as the history is valid.
  virtual void advance(Evolving& system, double step, std::span<const double> earlier_steps) const = 0;
};

// Keeps an integrator's `earlier_steps`.
class StepHistory {
 public:
  void add(double step) {
    std::shift_right(steps_.begin(), steps_.end(), 1);
    steps_.front() = step;
    count_ = std::min(count_ + 1, steps_.size());
  }
  [[nodiscard]] std::span<const double> steps() const { return std::span(steps_).first(count_); }

  void keep(auto& archive) { archive("steps", steps_)("count", count_); }

 private:
  std::array<double, 3> steps_{};
  std::size_t count_ = 0;
};

}  // namespace wakeloom
