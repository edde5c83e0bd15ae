#include "framework/core/linear_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace wakeloom {

void multiply(const MatrixView& left, const MatrixView& right, Eigen::MatrixXd& result) {
  result.noalias() = left * right;
}

Eigen::MatrixXd matrix_product(const MatrixView& left, const MatrixView& right) {
  Eigen::MatrixXd result;
  multiply(left, right, result);
  return result;
}

Eigen::VectorXd matrix_vector_product(const MatrixView& matrix, const VectorView& vector) { return matrix * vector; }

LuDecomposition::LuDecomposition() = default;

LuDecomposition::LuDecomposition(const MatrixView& matrix) { compute(matrix); }

void LuDecomposition::compute(const MatrixView& matrix) { factors_.compute(matrix); }

double LuDecomposition::determinant() const { return factors_.determinant(); }

void LuDecomposition::solve(const VectorView& right_side, Eigen::Ref<Eigen::VectorXd> solution) const {
  solution = factors_.solve(right_side);
}

Eigen::MatrixXd LuDecomposition::solve(const MatrixView& right_sides) const { return factors_.solve(right_sides); }

Eigen::MatrixXd LuDecomposition::inverse() const { return solve(Eigen::MatrixXd::Identity(size(), size()).eval()); }

Eigen::MatrixXd solve_overwriting(Eigen::MatrixXd& matrix, const MatrixView& right_sides) {
  return Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>>(matrix).solve(right_sides);
}

Eigensystem symmetric_eigensystem(const Eigen::MatrixXd& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

GeneralEigensystem general_eigensystem(const Eigen::MatrixXd& matrix) {
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues(), solver.pseudoEigenvectors()};
}

// With matrix * P = Q [R1 R2], where R1 is square, the coefficients are R1^-1 [R1 R2] P^T.
InterpolativeDecomposition interpolative_decomposition(const Eigen::MatrixXd& matrix, Eigen::Index rank) {
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(matrix);
  Eigen::MatrixXd pivoted = factors.matrixQR().topRows(rank).triangularView<Eigen::Upper>();
  factors.matrixQR().topLeftCorner(rank, rank).triangularView<Eigen::Upper>().solveInPlace(pivoted);
  const auto& order = factors.colsPermutation().indices();
  InterpolativeDecomposition result{{order.data(), order.data() + rank}, Eigen::MatrixXd(rank, matrix.cols())};
  for (Eigen::Index column = 0; column < matrix.cols(); ++column)
    result.coefficients.col(order[column]) = pivoted.col(column);
  return result;
}

}  // namespace wakeloom
