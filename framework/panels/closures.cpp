#include "framework/panels/closures.hpp"

#include <algorithm>
#include <numbers>

namespace wakeloom::panels {
namespace {

// Of the equilibrium locus G = A sqrt(1 + B beta) (Clauser 1954).
constexpr double locus_a = 6.7;
constexpr double locus_b = 0.75;

// Fits to the Falkner-Skan profiles.
Closure laminar_closure(const Dual& h, const Dual& reynolds) {
  const Dual excess = h - 4.35;
  const Dual energy = h < 4.35 ? Dual(abs2(excess) * ((0.0111 - 0.0278 * excess) / (h + 1.0) - 0.0002 * abs2(h)))
                               : Dual(0.015 * abs2(excess) / h);
  const Dual friction =
      h < 5.5 ? Dual(0.0727 * abs2(5.5 - h) * (5.5 - h) / (h + 1.0)) : Dual(0.015 * abs2(1.0 - 1.0 / (h - 4.5)));
  const Dual dissipation =
      h < 4.0 ? Dual(0.00205 * pow(4.0 - h, 5.5)) : Dual(-0.0016 * abs2(h - 4.0) / (1.0 + 0.02 * abs2(h - 4.0)));
  return {.energy_shape_factor = 1.528 + energy,
          .skin_friction = (friction - 0.07) / reynolds,
          .dissipation = (0.207 + dissipation) / reynolds};
}

// H* has its minimum at H = h0.
Dual turbulent_energy_shape_factor(const Dual& h, const Dual& reynolds) {
  const Dual h0 = 3.0 + 400.0 / std::max<Dual>(reynolds, 400.0);
  const Dual bounded = std::max<Dual>(reynolds, 200.0);
  const Dual minimum = 1.5 + 4.0 / bounded;
  const Dual excess = h - h0;
  if (h < h0) return minimum + (2.0 - minimum) * abs2(excess / (h0 - 1.0)) * 1.5 / (h + 0.5);
  const Dual logarithm = log(bounded);
  return minimum + abs2(excess) * (0.007 * logarithm / abs2(excess + 4.0 / logarithm) + 0.015 / h);
}

}  // namespace

Closure closure(Regime regime, const Dual& shape_factor, const Dual& reynolds_number, const Dual& stress) {
  const bool wall = regime != Regime::wake;
  const Dual h = std::max<Dual>(shape_factor, wall ? 1.05 : 1.00005);
  if (regime == Regime::laminar) return laminar_closure(h, reynolds_number);

  Closure result{.energy_shape_factor = turbulent_energy_shape_factor(h, reynolds_number)};
  const Dual& h_star = result.energy_shape_factor;
  const Dual& slip = result.slip_velocity;
  const Dual excess = h - 1.0;
  result.slip_velocity = std::min<Dual>(wall ? 0.98 : 0.99995, h_star / 2.0 * (1.0 - excess / (locus_b * h)));
  const Dual defect = (wall ? std::max<Dual>(excess - 18.0 / reynolds_number, 0.01) : excess) / (locus_a * h);
  result.equilibrium_stress = defect * sqrt(h_star * excess / (2 * locus_b * (1.0 - slip) * h));
  result.thickness = std::min<Dual>(12.0, 3.15 + 1.72 / excess + h);
  const Dual outer = 0.995 - slip;
  // A wake is two layers, back to back.
  result.dissipation = (wall ? 2.0 : 4.0) * outer * (abs2(stress) + 0.15 * outer / reynolds_number) / h_star;
  if (wall) {
    // The skin friction of Swafford (1983).
    const Dual logarithm = std::max<Dual>(log(reynolds_number), 3.0);
    const Dual exponent = -1.33 * h - (1.74 + 0.31 * h) * log(logarithm / std::numbers::ln10);
    const Dual friction = 0.3 * exp(exponent) + 1.1e-4 * (tanh(4.0 - h / 0.875) - 1.0);
    const Dual wall_dissipation = friction * slip / h_star * (1.0 + tanh(excess * logarithm / 2.1)) / 2.0;
    const Closure laminar = laminar_closure(h, reynolds_number);
    result.skin_friction = std::max(friction, laminar.skin_friction);
    result.dissipation = std::max<Dual>(laminar.dissipation, result.dissipation + wall_dissipation);
  }
  result.equilibrium_gradient =
      (result.skin_friction / 2.0 - abs2(defect / (wall ? 1 : wake_dissipation_ratio))) / (locus_b * h);
  return result;
}

Dual amplification_rate(const Dual& shape_factor, const Dual& reynolds_number) {
  const Dual inverse = 1.0 / (std::max<Dual>(shape_factor, 1.05) - 1.0);
  const Dual log10_critical = 2.492 * pow(inverse, 0.43) + 0.7 * (tanh(14.0 * inverse - 9.24) + 1.0);
  const Dual onset = std::min<Dual>(1.0, (log(reynolds_number) / std::numbers::ln10 - log10_critical) / 0.16 + 0.5);
  if (onset <= 0.0) return 0.0;
  const Dual ramp = abs2(onset) * (3.0 - 2.0 * onset);
  const Dual by_reynolds = 0.028 / inverse - 0.0345 * exp(-abs2(3.87 * inverse - 2.52));  // dN / dRe_theta
  const Dual reynolds_growth = inverse * (2.7 + inverse * (3.0 * inverse - 5.5)) - 0.05;  // theta dRe_theta / dx
  return std::max<Dual>(0.0, ramp * by_reynolds * reynolds_growth);
}

Dual stress_at_transition(const Dual& shape_factor, const Dual& reynolds_number) {
  return 1.8 * exp(-3.3 / (std::max<Dual>(shape_factor, 1.05) - 1.0)) *
         closure(Regime::turbulent, shape_factor, reynolds_number, 0.0).equilibrium_stress;
}

}  // namespace wakeloom::panels
