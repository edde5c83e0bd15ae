#pragma once

#include <array>
#include <functional>

#include "framework/core/vec3.hpp"

// Vectors here are in the wind's axes: x along it, and z up.
namespace wakeloom::modules::inflow::turbulence {

// The velocities that three independent noises of unit variance give a wave. The sum of their outer products is the
// spectral tensor (m^5/s^2), whose integral over all wavenumbers is the Reynolds stress.
using Amplitudes = std::array<Vec3, 3>;

// Of a wavenumber (rad/m) whose x is not zero.
using Spectrum = std::function<Amplitudes(const Vec3&)>;

// Isotropic turbulence that a uniform shear has distorted for each eddy's lifetime (Mann 1994, 1998).
struct MannSpectrum {
  double length = 1;  // m, L
  double gamma = 0;
  double level = 1;  // m^(4/3)/s^2, alpha epsilon^(2/3)
  // Multiplies v and y by its y, and w and z by its z. Scaling the velocities alone would give them a divergence.
  Vec3 stretch{1, 1, 1};

  Amplitudes operator()(const Vec3& wavenumber) const;
};

// Kaimal's spectra with the exponential coherence of IEC 61400-1, annex C. The standard gives a coherence only for u;
// v and w here have the same one with their own integral lengths, as a continuous field must have some.
struct KaimalSpectrum {
  double length = 1;   // m, the integral length of u
  Vec3 deviations;     // m/s, of the whole spectra
  double highest = 1;  // rad/m, the field's highest wavenumber

  Amplitudes operator()(const Vec3& wavenumber) const;
};

}  // namespace wakeloom::modules::inflow::turbulence
