#include "framework/panels/closures.hpp"

#include <numbers>

namespace wakeloom::panels {
namespace {

// Of the equilibrium locus G = A sqrt(1 + B beta).
constexpr double locus_a = 6.7;
constexpr double locus_b = 0.75;

Closure laminar(const Dual& h, const Dual& reynolds) {
  const Dual past = h - 4.35;
  const Dual energy =
      h < 4.35 ? squared(past) * ((0.0111 - 0.0278 * past) / (h + 1) - 0.0002 * squared(h)) : 0.015 * squared(past) / h;
  const Dual friction = h < 5.5 ? 0.0727 * squared(5.5 - h) * (5.5 - h) / (h + 1) : 0.015 * squared(1 - 1 / (h - 4.5));
  const Dual dissipation = h < 4 ? 0.00205 * pow(4 - h, 5.5) : -0.0016 * squared(h - 4) / (1 + 0.02 * squared(h - 4));
  return {1.528 + energy, (friction - 0.07) / reynolds, (0.207 + dissipation) / reynolds};
}

Dual turbulent_energy_shape(const Dual& h, const Dual& reynolds) {
  const Dual turning = 3 + 400 / larger(reynolds, 400);
  const Dual bounded = larger(reynolds, 200);
  const Dual least = 1.5 + 4 / bounded;
  if (h < turning) return least + (2 - least) * squared((turning - h) / (turning - 1)) * 1.5 / (h + 0.5);
  const Dual logarithm = log(bounded);
  return least + squared(h - turning) * (0.007 * logarithm / squared(h - turning + 4 / logarithm) + 0.015 / h);
}

}  // namespace

Closure closure(Regime regime, const Dual& shape, const Dual& reynolds_number, const Dual& stress) {
  const bool wall = regime != Regime::wake;
  const Dual h = larger(shape, wall ? 1.05 : 1.00005);
  if (regime == Regime::laminar) return laminar(h, reynolds_number);

  Closure found{turbulent_energy_shape(h, reynolds_number), 0, 0};
  found.slip = smaller(found.energy_shape / 2 * (1 - (h - 1) / (locus_b * h)), wall ? 0.98 : 0.99995);
  const Dual defect = (wall ? larger(h - 1 - 18 / reynolds_number, 0.01) : h - 1) / (locus_a * h);
  found.equilibrium_stress = defect * pow(found.energy_shape * (h - 1) / (2 * locus_b * (1 - found.slip) * h), 0.5);
  found.thickness = smaller(3.15 + 1.72 / (h - 1) + h, 12);
  const Dual outer = 0.995 - found.slip;
  // A wake is two layers, back to back.
  found.dissipation = (wall ? 2 : 4) * outer * (squared(stress) + 0.15 * outer / reynolds_number) / found.energy_shape;
  if (wall) {
    const Dual logarithm = larger(log(reynolds_number), 3);
    const Dual friction = 0.3 * exp(-1.33 * h - (1.74 + 0.31 * h) * log(logarithm / std::numbers::ln10)) +
                          1.1e-4 * (tanh(4 - h / 0.875) - 1);
    const Closure least = laminar(h, reynolds_number);
    found.friction = larger(friction, least.friction);
    found.dissipation = larger(least.dissipation, found.dissipation + friction * found.slip / found.energy_shape *
                                                                          (1 + tanh((h - 1) * logarithm / 2.1)) / 2);
  }
  found.equilibrium_gradient = (found.friction / 2 - squared(defect / (wall ? 1 : wake_stress_share))) / (locus_b * h);
  return found;
}

Dual amplification_rate(const Dual& shape, const Dual& reynolds_number) {
  const Dual inverse = 1 / (larger(shape, 1.05) - 1);
  const Dual critical = 2.492 * pow(inverse, 0.43) + 0.7 * (tanh(14 * inverse - 9.24) + 1);
  const Dual onset = smaller((log(reynolds_number) / std::numbers::ln10 - critical) / 0.16 + 0.5, 1);
  if (onset <= 0) return 0;
  const Dual by_reynolds = 0.028 / inverse - 0.0345 * exp(-1 * squared(3.87 * inverse - 2.52));
  return larger(
      0, squared(onset) * (3 - 2 * onset) * by_reynolds * (inverse * (2.7 + inverse * (3 * inverse - 5.5)) - 0.05));
}

Dual stress_at_transition(const Dual& shape, const Dual& reynolds_number) {
  return 1.8 * exp(-3.3 / (larger(shape, 1.05) - 1)) *
         closure(Regime::turbulent, shape, reynolds_number, 0).equilibrium_stress;
}

}  // namespace wakeloom::panels
