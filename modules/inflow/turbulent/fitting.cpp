#include "modules/inflow/turbulent/fitting.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

// By bisection: the shear raises u's share.
double fit_gamma(const Vec3& deviations, double length, double height, std::span<const Shell> shells) {
  double low = 0;
  double high = 5;
  for (int halving = 0; halving < 6; ++halving) {
    const double gamma = (low + high) / 2;
    const Vec3 found = deviations_at(height, MannSpectrum{.length = length, .gamma = gamma}, shells);
    (found.x / norm(found) < deviations.x / norm(deviations) ? low : high) = gamma;
  }
  return (low + high) / 2;
}

}  // namespace

MannSpectrum fit_level(double deviation, double length, double gamma, double height, std::span<const Shell> shells) {
  MannSpectrum spectrum{.length = length, .gamma = gamma};
  spectrum.level = square(deviation / deviations_at(height, spectrum, shells).x);
  return spectrum;
}

std::optional<MannSpectrum> fit_deviations(const Vec3& deviations, double length, std::optional<double> gamma,
                                           double height, std::span<const Shell> shells) {
  if (!(deviations.x > 0)) return std::nullopt;
  MannSpectrum spectrum{.length = length, .gamma = gamma ? *gamma : fit_gamma(deviations, length, height, shells)};
  // One round would do, but that the stretch moves the waves among the shells, and so against the ground.
  for (int round = 0; round < 20; ++round) {
    const Vec3 found = deviations_at(height, spectrum, shells);
    const double gain = deviations.x / found.x;
    spectrum.level *= square(gain);
    bool settled = true;
    for (const int axis : {1, 2}) {
      const double change = deviations[axis] / (gain * found[axis]);
      settled = settled && std::abs(change - 1) < 0.002;
      spectrum.stretch[axis] *= change;
      if (spectrum.stretch[axis] < 1.0 / 3 || spectrum.stretch[axis] > 3) return std::nullopt;
    }
    if (settled) return spectrum;
  }
  return std::nullopt;
}

}  // namespace wakeloom::modules::inflow::turbulence
