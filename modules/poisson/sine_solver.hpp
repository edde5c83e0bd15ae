#pragma once

#include <map>

#include "framework/fields/block.hpp"
#include "framework/interfaces/kernel.hpp"

namespace wakeloom::modules::poisson {

// The Laplacian of 27 nodes whose harmonic functions are right to sixth order (Spotz and Carey 1996): the weight of the
// node this many steps away along the axes, in cells.
inline constexpr std::array<double, 4> laplacian_weights{-128. / 30, 14. / 30, 3. / 30, 1. / 30};

// Poisson's equation by sine transforms, in a box whose walls are the layer of nodes around it.
//
// The transforms are products with a matrix. Up to some hundreds of nodes a side that is several times as fast as
// FFTW's sine transforms, and boxes of ever new shapes need no plans.
class SineSolver {
 public:
  SineSolver(const Kernel& kernel, double cell_size) : kernel_(kernel), cell_size_(cell_size) {}

  // The next larger box of a shape that this class takes.
  static Box fitted(Box box);

  // Turns vorticity into the kernel's stream function that is zero on the walls.
  void solve_with_kernel(Block& values) { solve(values, spectra_for(values.box().shape()).kernel); }

  // Turns f into the psi with laplacian(psi) = -f, in cells, that is zero on the walls.
  void solve_with_laplacian(Block& values) { solve(values, spectra_for(values.box().shape()).laplacian); }

  // Forgets the shapes that have not been used since the last call.
  void drop_unused_spectra();

 private:
  struct Spectra {
    Buffer<Real> kernel;
    Buffer<Real> laplacian;
    bool used = true;
  };

  const Spectra& spectra_for(const Node& shape);
  const Real* sines(int count);
  void transform(int axis, const Block& from, Block& to);
  void solve(Block& values, const Buffer<Real>& spectrum);

  const Kernel& kernel_;
  double cell_size_;
  std::map<Node, Spectra> spectra_;
  std::map<int, Buffer<Real>> sines_;
  Block spare_;
};

}  // namespace wakeloom::modules::poisson
