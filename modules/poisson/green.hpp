#pragma once

#include "framework/core/buffer.hpp"
#include "framework/interfaces/kernel.hpp"
#include "framework/mesh/box.hpp"

namespace wakeloom::modules::poisson {

using Periodic = std::array<bool, 3>;

// The cheapest lengths, at least twice the box's, on which a periodic convolution equals the unbounded one. A periodic
// axis keeps its own.
Node padded_lengths(const Node& shape, const Periodic& periodic);

// The spectrum of a kernel's Green's function on padded lengths, scaled so that a forward transform, a product with it
// and a backward transform give the stream function. It is real and even, so one octant is stored.
//
// With one periodic axis the function tends to -ln(r / 1 m) / (2 pi) for each unit of length, and with two to -|x| / 2
// for each unit of area. With three it has no mean.
class GreenSpectrum {
 public:
  GreenSpectrum(const Kernel& kernel, double cell_size, const Node& lengths, const Periodic& periodic);

  [[nodiscard]] const Node& lengths() const { return lengths_; }

  // For z wavenumbers from 0 to half the length. `x` is at most half its length; `y` may be any.
  [[nodiscard]] const Real* line(int x, int y) const {
    return values_.data() + (Index{x} * octant_[1] + std::min(y, lengths_[1] - y)) * octant_[2];
  }

 private:
  Node lengths_;
  Node octant_;
  Buffer<Real> values_;
};

}  // namespace wakeloom::modules::poisson
