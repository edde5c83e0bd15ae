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

  // Fills the tiles that `result` stores. Its box contains that of `vorticity`, and may change between calls.
  virtual void solve(const Field& vorticity, Solution solution, Field& result) = 0;
};

// A method of solving for the flow that the vorticity on a mesh induces.
class Poisson {
 public:
  static constexpr const char* kind = "poisson";
  virtual ~Poisson() = default;

  // Cheap: work space is allocated by the first solve. The kernel must outlive the solver.
  [[nodiscard]] virtual std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size) const = 0;
};

}  // namespace wakeloom
