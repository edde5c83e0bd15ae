#include "modules/lifting_body/goldstein.hpp"

#include <cmath>

#include "framework/core/linear_algebra.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

// The axial velocity on the sheets at radius r, from a helix of radius a in each, over that on the axis. This is
// Wrench's (1957) closed form of the series that Hardin (1982) gives.
double helix_velocity(int blades, double r, double a) {
  if (a == 0) return 0;
  const double root_r = std::hypot(1.0, r);
  const double root_a = std::hypot(1.0, a);
  const double exponent = blades * std::abs(root_r - root_a + std::log(r * (1 + root_a) / (a * (1 + root_r))));
  const double pole = 1 / std::expm1(exponent);
  const double logarithm =
      ((9 * a * a + 2) / cube(root_a) + (3 * r * r - 2) / cube(root_r)) / (24 * blades) * std::log1p(pole);
  const double scale = std::sqrt(root_a / root_r);
  return r < a ? 1 + scale * (pole + logarithm) : -scale * (pole - logarithm);
}

}  // namespace

// Each edge trails a helix, and the screw's velocity w r^2 / (r^2 + l^2) is imposed between them.
std::vector<double> goldstein_circulation(int blades, std::span<const double> edges, std::span<const double> controls) {
  const auto count = static_cast<Index>(controls.size());
  Eigen::MatrixXd influence(count, count);
  Eigen::VectorXd screw(count);
  for (Index row = 0; row < count; ++row) {
    const double r = controls[row];
    screw[row] = r * r / (1 + r * r);
    for (Index panel = 0; panel < count; ++panel) {
      influence(row, panel) = helix_velocity(blades, r, edges[panel + 1]) - helix_velocity(blades, r, edges[panel]);
    }
  }
  Eigen::VectorXd solution(count);
  LuDecomposition(influence).solve(screw, solution);
  return {solution.begin(), solution.end()};
}

}  // namespace wakeloom::modules::lifting_body
