#include "framework/panels/panel_grid.hpp"

#include <complex>

#include "framework/core/linear_algebra.hpp"
#include "framework/core/parallel.hpp"
#include "framework/core/vectorised.hpp"

namespace wakeloom::panels {
namespace {

// Point doublets and sinks. A negative sink marks a panel that is too near for that.
WAKELOOM_VECTORISED void far_potentials(const std::array<std::vector<double>, 8>& columns, const Vec3& point,
                                        std::span<double> doublets, std::span<double> sinks) {
  std::array<const double*, 8> of{};
  std::ranges::transform(columns, of.begin(), [](const auto& column) { return column.data(); });
  const Vec3 at = point;
#pragma omp simd
  for (std::size_t panel = 0; panel < doublets.size(); ++panel) {
    const double x = at.x - of[0][panel];
    const double y = at.y - of[1][panel];
    const double z = at.z - of[2][panel];
    const double distance = x * x + y * y + z * z;
    const double inverse = 1 / std::sqrt(distance + 1e-100);
    doublets[panel] = (x * of[3][panel] + y * of[4][panel] + z * of[5][panel]) * inverse * inverse * inverse;
    sinks[panel] = distance > of[7][panel] ? of[6][panel] * inverse : -1;
  }
}

}  // namespace

// The solid angle of four triangles about the centre (Van Oosterom and Strackee 1983). Their halves add up as the
// arguments of a product.
double Quadrilateral::doublet(const Vec3& point) const {
  const auto towards = [&](const Vec3& corner) { return (point - corner) / std::max(norm(point - corner), 1e-100); };
  const Vec3 middle = towards(centre);
  std::complex<double> product = 1;
  Vec3 last = towards(corners[3]);
  for (const Vec3& corner : corners) {
    const Vec3 next = towards(corner);
    product *=
        std::complex(1 + dot(middle, last) + dot(middle, next) + dot(last, next), dot(middle, cross(last, next)));
    last = next;
  }
  return std::arg(product) / (2 * pi);
}

// The constant-strength source panel of Hess and Smith (1967).
double Quadrilateral::sink(const Vec3& point, double doublet) const {
  const Vec3 normal = normalised(area());
  double sum = 0;
  for (std::size_t side = 0; side < 4; ++side) {
    const Vec3 from = corners[side] - point;
    const Vec3 to = corners[(side + 1) % 4] - point;
    const double length = norm(to - from);
    const double path = norm(from) + norm(to);
    if (length > 0 && path > length)
      sum += dot(cross(from, to), normal) / length * std::log((path + length) / (path - length));
  }
  return sum / (4 * pi) - dot(point - centre, normal) * doublet;
}

PanelSum::PanelSum(std::span<const Quadrilateral> panels) : panels_(panels) {
  for (const Quadrilateral& panel : panels) {
    const auto& [a, b, c, d] = panel.corners;
    const Vec3 area = panel.area() / (4 * pi);
    const double first = norm(cross(b - a, c - a));
    const Vec3 centroid = (a + c + lerp(d, b, first / (first + norm(cross(c - a, d - a))))) / 3;
    const std::array values{centroid.x, centroid.y, centroid.z, area.x,
                            area.y,     area.z,     norm(area), square(8 * std::max(norm(c - a), norm(d - b)))};
    for (std::size_t column = 0; column < values.size(); ++column) columns_[column].push_back(values[column]);
  }
}

void PanelSum::potentials(const Vec3& point, std::span<double> doublets, std::span<double> sinks) const {
  far_potentials(columns_, point, doublets, sinks);
  for (std::size_t panel = 0; panel < panels_.size(); ++panel) {
    if (sinks[panel] >= 0) continue;
    doublets[panel] = panels_[panel].doublet(point);
    sinks[panel] = panels_[panel].sink(point, doublets[panel]);
  }
}

void PanelGrid::add_strip(std::span<const Vec3> edges, double fraction) {
  for (std::size_t node = 0; node < run; ++node) {
    const std::array corners{edges[node], edges[run + 1 + node], edges[run + 2 + node], edges[node + 1]};
    panels.push_back({corners, lerp(corners[0] + corners[3], corners[1] + corners[2], fraction) / 2});
  }
  ++strips;
}

Eigen::MatrixXd PanelGrid::solve(Eigen::Index flows, const Equation& equation) const {
  const auto count = static_cast<Eigen::Index>(panels.size());
  Eigen::MatrixXd matrix(count, count);
  Eigen::MatrixXd right_sides(count, flows);
  const PanelSum sum(panels);
  constexpr Eigen::Index batch = 16;
  parallel_for((count + batch - 1) / batch, [&](std::size_t part) {
    Eigen::MatrixXd rows(count, batch);
    std::vector<double> sinks(count);
    Eigen::RowVectorXd right_side(flows);
    const Eigen::Index first = static_cast<Eigen::Index>(part) * batch;
    const Eigen::Index size = std::min(batch, count - first);
    for (Eigen::Index row = 0; row < size; ++row) {
      const std::span doublets(rows.col(row).data(), count);
      sum.potentials(panels[first + row].centre, doublets, sinks);
      // The doublet potentials inside a closed surface add up to -1. That gives the self-influence, also of a twisted
      // panel.
      doublets[first + row] = 0;
      doublets[first + row] = -1 - rows.col(row).sum();
      right_side.setZero();
      equation(first + row, doublets, sinks, std::span(right_side.data(), flows));
      right_sides.row(first + row) = right_side;
    }
    matrix.middleRows(first, size) = rows.leftCols(size).transpose();
  });
  return solve_overwriting(matrix, right_sides);
}

Vec3 PanelGrid::velocity(std::size_t panel, const Vec3& onset, std::span<const double> potentials) const {
  const std::size_t all = run * strips;
  const auto difference = [&](std::size_t from, std::size_t to) {
    const Vec3 path = panels[to].centre - panels[from].centre;
    return std::pair{path, dot(onset, path) + potentials[to] - potentials[from]};
  };
  const std::size_t ahead = panel - (panel % run > 0 ? 1 : 0);
  const std::size_t behind = panel + (panel % run + 1 < run ? 1 : 0);
  auto [along, along_difference] = difference(ahead, behind);
  if (ring && behind - ahead == 1) {
    // A hull's flow is smooth at its ends, so the one-sided difference can be of second order.
    const auto [wider, wider_difference] = ahead == panel ? difference(panel, panel + 2) : difference(panel - 2, panel);
    along = 4 * along - wider;
    along_difference = 4 * along_difference - wider_difference;
  }
  const auto [spanwise, spanwise_difference] = difference(ring || panel >= run ? (panel + all - run) % all : panel,
                                                          ring || panel + run < all ? (panel + run) % all : panel);
  const Vec3 normal = normalised(cross(spanwise, along));
  return (along_difference * cross(normal, spanwise) + spanwise_difference * cross(along, normal)) /
         norm(cross(spanwise, along));
}

}  // namespace wakeloom::panels
