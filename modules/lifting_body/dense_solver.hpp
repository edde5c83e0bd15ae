#pragma once

#include "framework/core/linear_algebra.hpp"

namespace wakeloom::modules::lifting_body {

// Solves the equations of a lifting line's Newton step, in a time that grows with the square of their number.
//
// A section depends strongly only on its neighbours, so the blocks along the diagonal precondition the matrix well, and
// BiCGSTAB needs few iterations. Small systems, and any on which it fails, are factored.
class DenseSolver {
 public:
  void solve(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& right_side, Eigen::VectorXd& solution);

 private:
  LuDecomposition factors_;
};

}  // namespace wakeloom::modules::lifting_body
