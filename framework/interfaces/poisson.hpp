#pragma once

#include <cstdint>
#include <memory>

#include "framework/fields/field.hpp"
#include "framework/interfaces/cost.hpp"
#include "framework/interfaces/kernel.hpp"

namespace wakeloom {

class Fft;

// How large a problem will be, in nodes.
struct PoissonSize {
  double box = 0;       // around all the vorticity
  double box_face = 0;  // on its faces
  double parts = 0;     // in the boxes around each separate wake and vortex
  double part_faces = 0;
};

enum class Solution : std::uint8_t { stream_function, velocity };

// Solves laplacian(psi) = -omega, u = curl(psi), on one grid. It keeps its work space, so it serves one caller at a
// time.
class PoissonSolver {
 public:
  virtual ~PoissonSolver() = default;

  // Fills the nodes that `result` uses. Both fields lie within the boundaries; their boxes may change between calls.
  virtual void solve(const Field& vorticity, Solution solution, Field& result) = 0;
};

// A method of solving for the flow that the vorticity on a mesh induces.
class Poisson {
 public:
  static constexpr const char* kind = "poisson";
  virtual ~Poisson() = default;

  // Cheap: work space is allocated by the first solve. This object and the kernel must outlive the solver. Throws
  // InputError for a kernel or boundaries that the method cannot serve.
  [[nodiscard]] virtual std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size,
                                                              const Boundaries& boundaries) const = 0;

  // A method that is a convolution by Fourier transforms gives those for the host, and any back end can then carry it
  // out. One that gives none is host code.
  [[nodiscard]] virtual std::shared_ptr<const Fft> convolution() const { return nullptr; }

  // Of one solution. The default is that of a convolution.
  [[nodiscard]] virtual Cost cost(const PoissonSize& size) const { return size.box * Cost{8 * sizeof(Real), 4.5e-8}; }

  // Whether an axis is periodic unless the case says otherwise.
  [[nodiscard]] virtual bool periodic() const { return false; }

  // Whether the cost follows the nodes in use, and not the box around them.
  [[nodiscard]] virtual bool sparse() const { return false; }
};

// Serves mirror planes by a solver for `boundaries.without_mirrors()`, to which it gives the vorticity's images.
std::unique_ptr<PoissonSolver> with_mirrors(const Boundaries& boundaries, std::unique_ptr<PoissonSolver> inner);

}  // namespace wakeloom
