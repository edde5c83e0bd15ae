#pragma once

#include "framework/core/buffer.hpp"
#include "framework/core/ranks.hpp"
#include "framework/fields/boundaries.hpp"
#include "framework/interfaces/kernel.hpp"

namespace wakeloom {

using Periodic = std::array<bool, 3>;

// The shortest length on which a periodic convolution equals the unbounded one, among these factors times powers of
// two.
int padded_length(int nodes, std::span<const int> odd_factors);

// The spectrum of a kernel's Green's function on padded lengths, scaled so that a forward transform, a product with it
// and a backward transform give the stream function. It is real and even, so one octant is stored. Each rank has
// its share of the x wavenumbers.
//
// With one periodic axis the function tends to -ln(r / 1 m) / (2 pi) for each unit of length, and with two to -|x| / 2
// for each unit of area. With three it has no mean.
class GreenSpectrum {
 public:
  GreenSpectrum(const Kernel& kernel, double cell_size, const Node& lengths, const Periodic& periodic,
                Ranks& ranks = Ranks::alone());

  [[nodiscard]] const Node& lengths() const { return lengths_; }
  [[nodiscard]] const Buffer<Real>& values() const { return values_; }

  // For z wavenumbers from 0 to half the length. `x` is at most half its length; `y` may be any.
  [[nodiscard]] const Real* line(int x, int y) const {
    return values_.data() + (Index{x - first_plane_} * octant_[1] + std::min(y, lengths_[1] - y)) * octant_[2];
  }

 private:
  Node lengths_;
  Node octant_;
  int first_plane_;
  Buffer<Real> values_;
};

// The derivative's wavenumber (1/m), which is zero for the shortest wave.
inline Real derivative_wavenumber(int index, int length, double cell_size) {
  if (2 * index == length) return 0;
  return static_cast<Real>(2 * pi * (2 * index < length ? index : index - length) / (length * cell_size));
}

// The box that a convolution covers: both fields, the vorticity's mirror images, and the whole of each period.
Box convolved_box(const Boundaries& boundaries, const Box& vorticity, const Box& result);

}  // namespace wakeloom
