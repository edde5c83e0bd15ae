#pragma once

#include <cstdint>
#include <memory>

#include "framework/interfaces/kernel.hpp"
#include "framework/mesh/field.hpp"

namespace wakeloom {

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
  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size,
                                                      const Boundaries& boundaries = {}) const;

  // Whether an axis is periodic unless the case says otherwise.
  [[nodiscard]] virtual bool periodic() const { return false; }

  // Whether the cost follows the nodes in use, and not the box around them.
  [[nodiscard]] virtual bool sparse() const { return false; }

 private:
  // Each axis is open or periodic: `solver` has replaced the mirror planes by the vorticity's images.
  [[nodiscard]] virtual std::unique_ptr<PoissonSolver> unmirrored_solver(const Kernel& kernel, double cell_size,
                                                                         const Boundaries& boundaries) const = 0;
};

}  // namespace wakeloom
