#include "framework/panels/plane_flow.hpp"

#include "framework/core/numbers.hpp"

namespace wakeloom::panels {
namespace {

constexpr PlanePoint imaginary{0, 1};

// The derivatives of `log_integrals` by z, off the panel.
std::array<PlanePoint, 2> pole_integrals(PlanePoint z, PlanePoint from, PlanePoint to) {
  const PlanePoint local = (z - from) / (to - from);
  const PlanePoint logarithm = std::log(local / (local - 1.0));
  const PlanePoint turn = std::abs(to - from) / (to - from);
  return {turn * logarithm, turn * (local * logarithm - 1.0)};
}

}  // namespace

std::array<PlanePoint, 2> log_integrals(PlanePoint z, PlanePoint from, PlanePoint to, PlanePoint cut) {
  const double length = std::abs(to - from);
  const PlanePoint near = (z - from) * std::conj(to - from) / length;
  const PlanePoint far = near - length;
  const auto times_log = [&](PlanePoint arm) {
    return std::norm(arm) < 1e-28 ? PlanePoint{}
                                  : arm * PlanePoint(std::log(std::norm(arm)) / 2, std::arg(-arm * std::conj(cut)));
  };
  const PlanePoint first = times_log(near);
  const PlanePoint second = times_log(far);
  const PlanePoint plain = first - second - length;
  return {plain, (near * plain - (near * first - far * second) / 2.0 + (near * near - far * far) / 4.0) / length};
}

// Between cosine spacing, which wastes nodes at the trailing edge, and half of it. No node lies on the nose, where
// the stagnation point of a symmetric flow would.
double PlaneFlow::place(int node) {
  const double even = 1 - 2.0 * node / (surface - 1);
  return std::copysign(Outline::place_of(0.4 * (1 - std::cos(pi * even / 2)) + 0.3 * (1 - std::cos(pi * even))), even);
}

PlaneFlow::PlaneFlow(const Outline& outline) : points_(nodes), speeds_(Eigen::VectorXd::Zero(nodes)) {
  // The two nodes of a sharp edge would have the same equation.
  const double opening = std::max(0.0, 1e-4 - (outline.at(1) - outline.at(-1)).imag()) / 2;
  for (int node = 0; node < surface; ++node) {
    points_[node] = outline.at(place(node));
    points_[node] += imaginary * std::copysign(opening * points_[node].real(), place(node));
  }
  const auto unit = [](PlanePoint vector) { return vector / std::abs(vector); };
  bisector_ = unit(unit(points_[0] - points_[1]) + unit(points_[surface - 1] - points_[surface - 2]));

  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(surface + 1, surface + 1);
  for (int row = 0; row < surface; ++row) {
    for (int panel = 0; panel + 1 < surface; ++panel) {
      const auto [plain, weighted] = log_integrals(points_[row], points_[panel], points_[panel + 1]);
      matrix(row, panel) -= (plain - weighted).real() / (2 * pi);
      matrix(row, panel + 1) -= weighted.real() / (2 * pi);
    }
    const double base =
        (base_strength() * log_integrals(points_[row], points_[surface - 1], points_[0])[0]).imag() / (4 * pi);
    matrix(row, 0) -= base;
    matrix(row, surface - 1) += base;
    matrix(row, surface) = -1;
  }
  matrix(surface, 0) = matrix(surface, surface - 1) = 1;  // the Kutta condition
  factors_.compute(matrix);
}

PlanePoint PlaneFlow::base_strength() const {
  const PlanePoint across = points_[0] - points_[surface - 1];
  return -imaginary * across / std::abs(across) * std::conj(bisector_);
}

Eigen::RowVectorXcd PlaneFlow::velocities(PlanePoint z) const {
  Eigen::RowVectorXcd row = Eigen::RowVectorXcd::Zero(surface);
  for (int panel = 0; panel + 1 < surface; ++panel) {
    const auto [plain, weighted] = pole_integrals(z, points_[panel], points_[panel + 1]);
    row[panel] -= imaginary * (plain - weighted) / (2 * pi);
    row[panel + 1] -= imaginary * weighted / (2 * pi);
  }
  const PlanePoint base = base_strength() * pole_integrals(z, points_[surface - 1], points_[0])[0] / (4 * pi);
  row[0] -= base;
  row[surface - 1] += base;
  return row;
}

Eigen::MatrixXd PlaneFlow::source_response(int first, int count) const {
  Eigen::MatrixXd stream_functions = Eigen::MatrixXd::Zero(surface + 1, count);
  for (int panel = 0; panel + 1 < count; ++panel) {
    const PlanePoint from = points_[first + panel];
    const PlanePoint to = points_[first + panel + 1];
    for (int row = 0; row < surface; ++row) {
      const double stream = log_integrals(points_[row], from, to, first == 0 ? -imaginary : 1.0)[0].imag() /
                            (2 * pi * std::abs(to - from));
      stream_functions(row, panel) += stream;
      stream_functions(row, panel + 1) -= stream;
    }
  }
  return factors_.solve(stream_functions).topRows(surface);
}

void PlaneFlow::set_angle(double angle, bool inviscid) {
  const PlanePoint onset = std::polar(1.0, -angle);
  Eigen::VectorXd stream_functions = Eigen::VectorXd::Zero(surface + 1);
  for (int row = 0; row < surface; ++row) stream_functions[row] = -(onset * points_[row]).imag();
  Eigen::VectorXd solution(surface + 1);
  factors_.solve(stream_functions, solution);
  speeds_.head(surface) = solution.head(surface);
  if (inviscid) return;

  // The wake is a chord long, and its panels grow evenly from the size of the surface's last.
  constexpr int wake = nodes - surface;
  double length = (std::abs(points_[0] - points_[1]) + std::abs(points_[surface - 1] - points_[surface - 2])) / 2;
  double ratio = 1.3;
  for (int round = 0; round < 20; ++round) ratio = std::pow(1 + (ratio - 1) / length, 1.0 / (wake - 1));
  std::vector<PlanePoint> directions{bisector_};
  Eigen::MatrixXd along(wake, surface);
  along.row(0) = Eigen::RowVectorXd::Unit(surface, surface - 1);
  points_[surface] = (points_[0] + points_[surface - 1]) / 2.0;
  speeds_[surface] = speeds_[surface - 1];
  for (int node = surface + 1; node < nodes; ++node, length *= ratio) {
    points_[node] = points_[node - 1] + length * directions.back();
    const Eigen::RowVectorXcd row = velocities(points_[node]);
    const PlanePoint velocity = std::conj(onset + row.cwiseProduct(speeds_.head(surface).transpose()).sum());
    speeds_[node] = std::abs(velocity);
    directions.push_back(velocity / speeds_[node]);
    along.row(node - surface) = (row * directions.back()).real();
  }

  if (response_.size() == 0) {
    response_.resize(nodes, nodes);
    response_.topLeftCorner(surface, surface) = source_response(0, surface);
  }
  response_.topRightCorner(surface, wake) = source_response(surface, wake);
  response_.bottomRows(wake) = matrix_product(along, response_.topRows(surface));
  for (int node = surface + 1; node < nodes; ++node) {
    // Constant sources have no finite speed at their own nodes, so it is the mean between two panels' middles.
    const int centre = std::min(node, nodes - 2);
    const PlanePoint behind = (points_[centre] + points_[centre + 1]) / 2.0;
    const PlanePoint ahead = (points_[centre] + points_[centre - 1]) / 2.0;
    for (int panel = 0; panel + 1 < nodes; ++panel) {
      if (panel == surface - 1) continue;
      const PlanePoint from = points_[panel];
      const PlanePoint to = points_[panel + 1];
      const double speed = panel < surface
                               ? (pole_integrals(points_[node], from, to)[0] * directions[node - surface]).real()
                               : (log_integrals(behind, from, to)[0] - log_integrals(ahead, from, to)[0]).real() /
                                     std::abs(behind - ahead);
      response_(node, panel) -= speed / (2 * pi * std::abs(to - from));
      response_(node, panel + 1) += speed / (2 * pi * std::abs(to - from));
    }
  }
}

}  // namespace wakeloom::panels
