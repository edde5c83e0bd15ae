#pragma once

#include <cstdint>
#include <memory>

#include "framework/fields/field.hpp"
#include "framework/interfaces/kernel.hpp"

namespace wakeloom {

class Domain;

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

  // The same for fields that several ranks share, or that lie on a device. Null if the method has no such version.
  [[nodiscard]] virtual std::unique_ptr<PoissonSolver> solver_in(Domain& /*domain*/, const Kernel& /*kernel*/) const {
    return nullptr;
  }

  // Whether an axis is periodic unless the case says otherwise.
  [[nodiscard]] virtual bool periodic() const { return false; }

  // Whether the cost follows the nodes in use, and not the box around them.
  [[nodiscard]] virtual bool sparse() const { return false; }
};

// Serves mirror planes by a solver for `boundaries.without_mirrors()`, to which it gives the vorticity's images.
std::unique_ptr<PoissonSolver> with_mirrors(const Boundaries& boundaries, std::unique_ptr<PoissonSolver> inner);

}  // namespace wakeloom
