#include "modules/inflow/turbulent/shells.hpp"

#include <algorithm>

namespace wakeloom::modules::inflow::turbulence {

Amplitudes Shell::amplitudes(const Spectrum& spectrum, const Vec3& wavenumber) const {
  Amplitudes result = spectrum(wavenumber);
  if (!blocked || lowest > 0) return result;
  // Waves far wider than the depth would squeeze all that they carry downwards through that layer, at a speed without
  // bound. So they lose their vertical velocity, together with the part of the horizontal one that feeds it.
  const double kappa_squared = square(wavenumber.x) + square(wavenumber.y);
  const double lost = 1 - std::sqrt(kappa_squared / (kappa_squared + 1 / square(depth())));
  const Vec3 poloidal{-wavenumber.z * wavenumber.x / kappa_squared, -wavenumber.z * wavenumber.y / kappa_squared, 1};
  for (Vec3& amplitude : result) amplitude -= lost * amplitude.z * poloidal;
  return result;
}

std::vector<Shell> make_shells(double length, double shortest, bool blocked) {
  const double ratio = std::sqrt(15.0);  // irrational, so that no two shells' lattices have a period in common
  constexpr std::size_t fewest = 5;
  constexpr std::size_t most = 8;
  std::vector<Shell> shells{{0, 2 * pi * 16 / length / std::pow(ratio, fewest - 1), blocked}};
  while (shells.size() < fewest || (shells.size() < most && shells.back().highest * shortest < 2 * pi))
    shells.push_back({shells.back().highest, ratio * shells.back().highest, blocked});
  return shells;
}

// By the midpoint rule in t for each of k = scale sinh(t), which is fine near the axes, where the spectra have peaks.
// The signs of k's x and y make no difference.
Vec3 deviations_at(double height, const Spectrum& spectrum, std::span<const Shell> shells) {
  constexpr int count = 24;
  const double scale = shells.front().highest / 20;
  const double step = std::asinh(shells.back().highest / scale) / count;
  std::array<double, count> nodes{};
  std::array<double, count> weights{};
  for (int node = 0; node < count; ++node) {
    nodes[node] = scale * std::sinh((node + 0.5) * step);
    weights[node] = scale * std::cosh((node + 0.5) * step) * step;
  }
  Vec3 variances;
  const auto add = [&](const Vec3& k, double weight) {
    const auto shell = std::ranges::find_if(shells, [size = norm(k)](const Shell& one) { return size <= one.highest; });
    if (shell == shells.end()) return;
    // What the ground adds for a unit of w: to w in phase with the wave on the ground, and to u and v in quadrature.
    Vec3 added;
    if (shell->blocked_at(height)) {
      added = -shell->blocking_slope(height) / (square(k.x) + square(k.y)) * Vec3{k.x, k.y, 0};
      added.z = -shell->blocking(height);
    }
    const Vec3 in_phase{std::sin(k.z * height), std::sin(k.z * height), std::cos(k.z * height)};
    for (const Vec3& amplitude : shell->amplitudes(spectrum, k)) {
      for (int axis = 0; axis < 3; ++axis) {
        const double change = added[axis] * amplitude.z;
        variances[axis] +=
            weight * (square(amplitude[axis]) + 2 * in_phase[axis] * amplitude[axis] * change + square(change));
      }
    }
  };
  for (int x = 0; x < count; ++x) {
    for (int y = 0; y < count; ++y) {
      for (int z = 0; z < count; ++z) {
        for (const double side : {-1.0, 1.0})
          add({nodes[x], nodes[y], side * nodes[z]}, 4 * weights[x] * weights[y] * weights[z]);
      }
    }
  }
  return {std::sqrt(variances.x), std::sqrt(variances.y), std::sqrt(variances.z)};
}

}  // namespace wakeloom::modules::inflow::turbulence
