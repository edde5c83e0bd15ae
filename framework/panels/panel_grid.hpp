#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>
#include <span>
#include <vector>

#include "framework/core/numbers.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom::panels {

// Its corners run counter-clockwise, seen from outside. It may be twisted.
struct Quadrilateral {
  std::array<Vec3, 4> corners;
  Vec3 centre;  // the collocation point

  // m^2, outwards
  [[nodiscard]] Vec3 area() const { return cross(corners[2] - corners[0], corners[3] - corners[1]) / 2; }
  // The potentials that it induces with a unit doublet density, and with a unit sink density.
  [[nodiscard]] double doublet(const Vec3& point) const;
  [[nodiscard]] double sink(const Vec3& point, double doublet) const;
};

// The potentials of many panels at a point: exact nearby, and those of point singularities beyond eight diagonals.
class PanelSum {
 public:
  explicit PanelSum(std::span<const Quadrilateral> panels);
  void potentials(const Vec3& point, std::span<double> doublets, std::span<double> sinks) const;

 private:
  std::span<const Quadrilateral> panels_;
  std::array<std::vector<double>, 8> columns_;  // the centroid, the area and its size, and the squared reach
};

// Strips of panels side by side, as in a Skin. Any panels that close the surface follow the strips'.
struct PanelGrid {
  std::size_t run = 0;
  std::size_t strips = 0;
  bool ring = false;  // whether the last strip lies beside the first
  std::vector<Quadrilateral> panels{};

  // The centres lie at this share of the way from the first edge to the second.
  void add_strip(std::span<const Vec3> edges, double fraction);

  // The potentials on the panels for each of several flows, by the internal Dirichlet condition (Morino and Kuo 1974).
  // `equation` gets a panel, and the influence coefficients at its collocation point. It adds any wake to those of the
  // doublets, and sums those of the sinks to each flow's right side.
  using Equation = std::function<void(std::size_t panel, std::span<double> doublets, std::span<const double> sinks,
                                      std::span<double> right_sides)>;
  [[nodiscard]] Eigen::MatrixXd solve(Eigen::Index flows, const Equation& equation) const;

  // The tangential velocity at a panel of a strip, by central differences of the potential.
  [[nodiscard]] Vec3 velocity(std::size_t panel, const Vec3& onset, std::span<const double> potentials) const;
};

}  // namespace wakeloom::panels
