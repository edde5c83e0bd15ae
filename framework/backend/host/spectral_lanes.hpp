#pragma once

#include <array>

#include "framework/interfaces/fft.hpp"

// The loops between a convolution's transforms. Arrays are points as a LaneTransform has them, and strides count
// values.
namespace wakeloom {

// Two real lines a and b travel as a + ib. These go between that line's spectrum at the wavenumbers k (plus) and -k
// (minus), and the spectra of a and of b at k, which are two points in a row. `split` doubles them.
void split(const Real* plus, const Real* minus, Real* both);
void join(const Real* both, Real* plus, Real* minus);

// to[row][lane] = from[lane][row], for the rows from `first` to `end`, rounded outwards to fours. `from` has a point
// for each lane.
void lanes_to_rows(const std::array<Real*, LaneTransform::lanes>& from, int first, int end, Real* to);
void rows_to_lanes(const Real* from, int first, int end, const std::array<Real*, LaneTransform::lanes>& to);

// Spectra along x, with a z wavenumber in each lane.
struct SpectralLines {
  std::array<Real*, 3> components;
  int length;
  const int* places;  // of each x wavenumber
  const Real* green;  // [x wavenumber up to half the length][lane]
  const Real* kx;     // 1/m
  Real ky;
  const Real* kz;
};

// Times the Green's function, and then ik x that for a velocity.
void multiply(const SpectralLines& lines, bool curl);

}  // namespace wakeloom
