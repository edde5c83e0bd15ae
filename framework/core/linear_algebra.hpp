#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <vector>

// Dense products and decompositions. Each of Eigen's takes seconds to compile wherever it is used, so they are
// instantiated once, behind these functions. Elsewhere, use only Eigen's storage and its coefficient-wise operations.
namespace wakeloom {

using MatrixView = Eigen::Ref<const Eigen::MatrixXd>;
using VectorView = Eigen::Ref<const Eigen::VectorXd>;

// Keeps the result's storage if its size is right. The result must not be one of the factors.
void multiply(const MatrixView& left, const MatrixView& right, Eigen::MatrixXd& result);
Eigen::MatrixXd matrix_product(const MatrixView& left, const MatrixView& right);
Eigen::VectorXd matrix_vector_product(const MatrixView& matrix, const VectorView& vector);

// The LU decomposition with partial pivoting. It keeps its storage from one matrix to the next of the same size. A
// singular matrix gives solutions that are not finite.
class LuDecomposition {
 public:
  LuDecomposition();
  explicit LuDecomposition(const MatrixView& matrix);

  void compute(const MatrixView& matrix);

  [[nodiscard]] Eigen::Index size() const { return factors_.rows(); }
  [[nodiscard]] double determinant() const;

  void solve(const VectorView& right_side, Eigen::Ref<Eigen::VectorXd> solution) const;
  [[nodiscard]] Eigen::MatrixXd solve(const MatrixView& right_sides) const;
  [[nodiscard]] Eigen::MatrixXd inverse() const;

 private:
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

// For a matrix that is too large to copy: its LU factors overwrite it.
Eigen::MatrixXd solve_overwriting(Eigen::MatrixXd& matrix, const MatrixView& right_sides);

struct Eigensystem {
  Eigen::VectorXd values;   // in ascending order
  Eigen::MatrixXd vectors;  // a column of unit length for each
};

// Reads only the lower triangle.
Eigensystem symmetric_eigensystem(const Eigen::MatrixXd& matrix);

// Of any real matrix. A complex pair is adjacent, with the positive imaginary part first. Its two columns are the real
// and the imaginary part of that one's vector.
struct GeneralEigensystem {
  Eigen::VectorXcd values;  // none if the iteration failed
  Eigen::MatrixXd vectors;
};

GeneralEigensystem general_eigensystem(const Eigen::MatrixXd& matrix);

// matrix ~ matrix(all, skeleton) * coefficients (Cheng et al. 2005), from a QR decomposition with column pivoting.
struct InterpolativeDecomposition {
  std::vector<Eigen::Index> skeleton;  // `rank` of the columns
  Eigen::MatrixXd coefficients;        // a row for each of those
};

InterpolativeDecomposition interpolative_decomposition(const Eigen::MatrixXd& matrix, Eigen::Index rank);

}  // namespace wakeloom
