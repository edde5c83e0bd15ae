#include "modules/lifting_body/dense_solver.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <vector>

namespace wakeloom::modules::lifting_body {
namespace {

constexpr Eigen::Index diagonal_block_size = 64;

// In the form that Eigen asks of a preconditioner.
class BlockJacobi {
 public:
  template <class Matrix>
  void compute(const Matrix& matrix) {
    for (Eigen::Index first = 0; first < matrix.rows(); first += diagonal_block_size) {
      const Eigen::Index size = std::min(diagonal_block_size, matrix.rows() - first);
      blocks_.emplace_back(Eigen::MatrixXd(matrix.block(first, first, size, size)));
    }
  }

  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& residual) const {
    Eigen::VectorXd solution(residual.size());
    Eigen::Index first = 0;
    for (const auto& block : blocks_) {
      block.solve(residual.segment(first, block.size()), solution.segment(first, block.size()));
      first += block.size();
    }
    return solution;
  }

  [[nodiscard]] static Eigen::ComputationInfo info() { return Eigen::Success; }

 private:
  std::vector<LuDecomposition> blocks_;
};

}  // namespace

void DenseSolver::solve(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& right_side, Eigen::VectorXd& solution) {
  if (matrix.rows() > 3 * diagonal_block_size) {
    Eigen::BiCGSTAB<Eigen::MatrixXd, BlockJacobi> iteration(matrix);
    solution = iteration.setTolerance(1e-8).setMaxIterations(100).solve(right_side);
    if (iteration.info() == Eigen::Success && solution.allFinite()) return;
  }
  factors_.compute(matrix);
  solution.resize(right_side.size());
  factors_.solve(right_side, solution);
}

}  // namespace wakeloom::modules::lifting_body
