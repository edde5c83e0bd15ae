#include "modules/blade_reader/section_matrices.hpp"

#include "framework/core/linear_algebra.hpp"

namespace wakeloom::modules::blade_reader {

// The compliance under pure moments gives the stiffnesses, and the place where a force does not twist is the elastic
// axis.
std::optional<ReducedSection> reduce_section(const BeamSection& section, const Station& axis) {
  Eigen::MatrixXd stiffness(6, 6);
  for (int row = 0; row < 6; ++row) {
    for (int column = row; column < 6; ++column)
      stiffness(row, column) = stiffness(column, row) = section.stiffness[row][column];
  }
  const bool twists = stiffness(5, 5) != 0 && section.inertia[2] > 0;
  for (const int rigid : {0, 1, 2, 5}) {
    if (stiffness(rigid, rigid) == 0) stiffness(rigid, rigid) = 1e30;
  }
  if (!(section.mass > 0)) return std::nullopt;
  // Sylvester's criterion for a positive definite matrix.
  LuDecomposition factors;
  for (int size = 1; size <= 6; ++size) {
    factors.compute(stiffness.topLeftCorner(size, size));
    if (!(factors.determinant() > 0)) return std::nullopt;
  }
  const Eigen::MatrixXd compliance = factors.inverse();
  const double flap = compliance(4, 4);
  const double edge = compliance(3, 3);
  const double mixed = -compliance(3, 4);
  const double turn = flap == edge ? std::copysign(pi / 4, mixed) : std::atan(2 * mixed / (flap - edge)) / 2;
  const double moved = (flap - edge) * square(std::sin(turn)) - mixed * std::sin(2 * turn);
  const auto untwisted = [&](const Vec3& offset) {
    return Vec3{axis.prebend, axis.sweep, 0} + rotated(offset, {0, 0, -1}, axis.twist);
  };
  return ReducedSection{
      {axis.span, section.mass, 1 / (flap - moved), 1 / (edge + moved), axis.twist - turn,
       twists ? 1 / compliance(5, 5) : 0,
       std::max(0.0, section.inertia[2] - section.mass * dot(section.centre, section.centre)),
       untwisted(Vec3{-compliance(1, 5), compliance(0, 5), 0} / compliance(5, 5)), untwisted(section.centre)},
      std::max(std::abs(compliance(4, 5)) / std::sqrt(flap), std::abs(compliance(3, 5)) / std::sqrt(edge)) /
          std::sqrt(compliance(5, 5))};
}

}  // namespace wakeloom::modules::blade_reader
