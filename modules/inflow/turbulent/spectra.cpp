#include "modules/inflow/turbulent/spectra.hpp"

#include <algorithm>

#include "framework/core/numbers.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

// The shear times an eddy's lifetime, over gamma: (kL)^(-2/3) / sqrt(2F1(1/3, 17/6; 4/3; -(kL)^-2)). Pfaff's
// transformation turns that function into (1 + (kL)^-2)^(-1/3) 2F1(1/3, -3/2; 4/3; 1 / (1 + (kL)^2)), whose series
// converges for every kL.
double eddy_lifetime(double kl_squared) {
  const double argument = 1 / (1 + kl_squared);
  double binomial = 1;
  double series = 1;
  for (int n = 1; std::abs(binomial) > 1e-4; ++n) {
    binomial *= (n - 2.5) / n * argument;
    series += binomial / (3 * n + 1);
  }
  return std::sqrt(std::cbrt(1 + kl_squared) / (kl_squared * series));
}

}  // namespace

Amplitudes MannSpectrum::operator()(const Vec3& wavenumber) const {
  const Vec3 k = length * Vec3{wavenumber.x, stretch.y * wavenumber.y, stretch.z * wavenumber.z};
  const double k_squared = dot(k, k);
  const double beta = gamma * eddy_lifetime(k_squared);
  const Vec3 k0{k.x, k.y, k.z + beta * k.x};  // before the distortion
  const double k0_squared = dot(k0, k0);
  const double kappa_squared = square(k.x) + square(k.y);
  const double kappa = std::sqrt(kappa_squared);

  // Rapid distortion, as in IEC 61400-1, annex C.
  const double c1 =
      beta * square(k.x) * (k0_squared - 2 * square(k0.z) + beta * k.x * k0.z) / (k_squared * kappa_squared);
  const double c2 = k.y * k0_squared / cube(kappa) * std::atan2(beta * k.x * kappa, k0_squared - beta * k.x * k0.z);
  const double zeta1 = c1 - k.y / k.x * c2;
  const double zeta2 = k.y / k.x * c1 + c2;

  // sqrt(E(k0) / (4 pi)) / k0^2, with von Karman's energy spectrum E.
  const double size = std::sqrt(level * stretch.y * stretch.z / (4 * pi) * cube(length) * square(std::cbrt(length)) *
                                std::pow(1 + k0_squared, -17.0 / 6));
  Amplitudes amplitudes;
  for (int noise = 0; noise < 3; ++noise) {
    Vec3 along;
    along[noise] = size;
    const Vec3 isotropic = cross(k0, along);
    amplitudes[noise] = {isotropic.x + zeta1 * isotropic.z, stretch.y * (isotropic.y + zeta2 * isotropic.z),
                         stretch.z * k0_squared / k_squared * isotropic.z};
  }
  return amplitudes;
}

Amplitudes KaimalSpectrum::operator()(const Vec3& wavenumber) const {
  constexpr Vec3 lengths{1, 2.7 / 8.1, 0.66 / 8.1};
  const double cycles = std::abs(wavenumber.x) / (2 * pi);  // 1/m: the frequency over the speed
  const double across_squared = square(wavenumber.y) + square(wavenumber.z);
  const double disc_squared = std::max(square(highest) - square(wavenumber.x), 1e-4 * square(highest));
  Amplitudes amplitudes;
  for (int axis = 0; axis < 3; ++axis) {
    const double integral = length * lengths[axis];
    const double along =
        square(deviations[axis]) * integral / pi * std::pow(1 + 6 * integral * cycles, -5.0 / 3);  // two-sided
    // The coherence is exp(-decay r), and this is its transform across the wind.
    const double decay = 12 * std::sqrt(square(cycles) + square(0.12 / integral));
    const double across = decay / (2 * pi * cube(std::sqrt(square(decay) + across_squared)));
    // Its tail beyond the highest wavenumber is spread evenly over those within, so that a point has Kaimal's spectrum.
    const double tail = decay / std::sqrt(square(decay) + disc_squared);
    amplitudes[axis][axis] = std::sqrt(along * (across + tail / (pi * disc_squared)));
  }
  return amplitudes;
}

}  // namespace wakeloom::modules::inflow::turbulence
