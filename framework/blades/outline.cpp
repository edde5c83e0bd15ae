#include "framework/blades/outline.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <boost/math/tools/minima.hpp>
#include <functional>
#include "framework/core/errors.hpp"
#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"

namespace wakeloom {
namespace {

// A cubic spline in the polygon's arc length, with parabolic end conditions.
class PlaneSpline {
 public:
  explicit PlaneSpline(std::vector<PlanePoint> points)
      : points_(std::move(points)), lengths_(points_.size()), slopes_(points_.size()) {
    const std::size_t last = points_.size() - 1;
    for (std::size_t index = 1; index <= last; ++index)
      lengths_[index] = lengths_[index - 1] + std::abs(points_[index] - points_[index - 1]);
    const auto width = [&](std::size_t piece) { return lengths_[piece + 1] - lengths_[piece]; };
    const auto chord = [&](std::size_t piece) { return (points_[piece + 1] - points_[piece]) / width(piece); };
    std::vector<double> upper(points_.size(), 1);
    slopes_[0] = 2.0 * chord(0);
    for (std::size_t row = 1; row < last; ++row) {
      const double pivot = 2 * (width(row - 1) + width(row)) - width(row) * upper[row - 1];
      upper[row] = width(row - 1) / pivot;
      slopes_[row] =
          (3.0 * (width(row) * chord(row - 1) + width(row - 1) * chord(row)) - width(row) * slopes_[row - 1]) / pivot;
    }
    slopes_[last] = (2.0 * chord(last - 1) - slopes_[last - 1]) / (1 - upper[last - 1]);
    for (std::size_t row = last; row-- > 0;) slopes_[row] -= upper[row] * slopes_[row + 1];
  }

  [[nodiscard]] double length_to(std::size_t point) const { return lengths_[point]; }

  [[nodiscard]] PlanePoint at(double length) const {
    const auto piece = static_cast<std::size_t>(std::upper_bound(lengths_.begin() + 1, lengths_.end() - 1, length) -
                                                lengths_.begin() - 1);
    const double width = lengths_[piece + 1] - lengths_[piece];
    const double t = (length - lengths_[piece]) / width;
    const PlanePoint change = points_[piece + 1] - points_[piece];
    return points_[piece] + t * change +
           t * (1 - t) * ((1 - t) * (width * slopes_[piece] - change) - t * (width * slopes_[piece + 1] - change));
  }

 private:
  std::vector<PlanePoint> points_;
  std::vector<double> lengths_;
  std::vector<PlanePoint> slopes_;
};

double chord_fraction(double place) { return (1 - std::cos(pi * place)) / 2; }

// Leaves the points counter-clockwise, over the chord, and without those that close a blunt trailing edge.
void normalise_points(std::vector<PlanePoint>& points) {
  const auto check_count = [&] {
    if (points.size() < 9) throw InputError("an airfoil's shape needs at least nine different points");
  };
  check_count();
  const auto [nose, tail] = std::ranges::minmax(points, {}, [](const PlanePoint& point) { return point.real(); });
  const double chord = tail.real() - nose.real();
  for (PlanePoint& point : points) point = (point - nose.real()) / chord;
  const auto far = [](const PlanePoint& point) { return !(std::abs(point.imag()) < 2); };
  if (std::ranges::any_of(points, far))
    throw InputError("the shape is higher than it is long; give x and then y, with the chord along x");
  points.erase(std::unique(points.begin(), points.end(),
                           [](const PlanePoint& a, const PlanePoint& b) { return std::abs(a - b) < 1e-7; }),
               points.end());
  double area = 0;
  for (std::size_t index = 0; index < points.size(); ++index)
    area += (std::conj(points[index]) * points[(index + 1) % points.size()]).imag();
  for (int end = 0; end < 2; ++end, std::ranges::reverse(points)) {
    while (points.size() > 2 && points.back().real() > 0.995) {
      const PlanePoint last = points.back() - points[points.size() - 2];
      if (last.real() > 0.2 * std::abs(last.imag())) break;
      points.pop_back();
    }
  }
  check_count();
  if (area < 0) std::ranges::reverse(points);
  if (std::min(points.front().real(), points.back().real()) < 0.97) {
    throw InputError(
        "the points must run from the trailing edge around the nose and back (Selig), or give each side from the nose "
        "after their two counts (Lednicer)");
  }
}

// The mean line's height and slope (Abbott and von Doenhoff 1959).
using MeanLine = std::function<std::pair<double, double>(double x)>;

std::optional<MeanLine> naca_mean_line(std::string_view digits) {
  const double first = digits[0] - '0';
  const int second = digits[1] - '0';
  if (digits.size() == 4) {
    if (first > 0 && second == 0) return std::nullopt;
    return [height = first / 100, top = second / 10.0](double x) {
      const double scale = height / square(x < top ? top : 1 - top);
      return std::pair{height - scale * square(x - top), -2 * scale * (x - top)};
    };
  }
  const bool reflexed = digits[2] == '1';
  if (second < (reflexed ? 2 : 1) || second > 5 || digits[2] > '1') return std::nullopt;
  // The joint, k1 and k2 / k1, for a design lift of 0.3.
  using Row = std::array<double, 3>;
  constexpr std::array plain{Row{0.058, 361.4, 0}, Row{0.126, 51.64, 0}, Row{0.2025, 15.957, 0}, Row{0.29, 6.643, 0},
                             Row{0.391, 3.23, 0}};
  constexpr std::array reflex{Row{0.13, 51.99, 0.000764}, Row{0.217, 15.793, 0.00677}, Row{0.318, 6.52, 0.0303},
                              Row{0.441, 3.191, 0.1355}};
  return [row = reflexed ? reflex[second - 2] : plain[second - 1], first](double x) {
    const auto [joint, k1, ratio] = row;
    const double bend = x < joint ? 1 : ratio;
    const double linear = ratio * cube(1 - joint) + cube(joint);
    return std::pair{first / 2 * k1 / 6 * (bend * cube(x - joint) - linear * x + cube(joint)),
                     first / 2 * k1 / 6 * (3 * bend * square(x - joint) - linear)};
  };
}

}  // namespace

Outline::Outline(std::vector<PlanePoint> points) : heights_(2 * steps + 1) {
  normalise_points(points);
  const auto foremost = static_cast<std::size_t>(
      std::ranges::min_element(points, {}, [](const PlanePoint& point) { return point.real(); }) - points.begin());
  for (std::size_t index = 1; index < points.size(); ++index) {
    const double advance = (points[index] - points[index - 1]).real();
    if ((index <= foremost ? advance : -advance) <= 1e-4) continue;
    throw InputError(fmt::format("the outline turns back at x = {:.4g} of the chord; put the points in order",
                                 points[index].real()));
  }
  if (foremost == 0 || foremost + 1 == points.size()) throw InputError("the shape needs both of its sides");
  const PlaneSpline spline(points);
  const auto [nose, front] =
      boost::math::tools::brent_find_minima([&](double length) { return spline.at(length).real(); },
                                            spline.length_to(foremost - 1), spline.length_to(foremost + 1), 30);
  const double chord = (points.front() + points.back()).real() / 2 - front;
  for (int node = -steps; node <= steps; ++node) {
    double near = nose;
    double far = node > 0 ? 0 : spline.length_to(points.size() - 1);
    const double x = std::lerp(front, spline.at(far).real(), chord_fraction(static_cast<double>(node) / steps));
    for (int halving = 0; halving < 40 && node != 0; ++halving)
      (spline.at((near + far) / 2).real() < x ? near : far) = (near + far) / 2;
    heights_[node + steps] = spline.at(near).imag() / chord;
  }
  for (int node = 1; node <= steps; ++node) {
    const double gap = heights_[steps + node] - heights_[steps - node];
    if (!(gap > (node < 0.85 * steps ? 0 : -1e-3))) {
      throw InputError(
          fmt::format("the sides touch or cross at x = {:.3g} of the chord; a panelled section needs thickness",
                      chord_fraction(static_cast<double>(node) / steps)));
    }
  }
}

std::optional<Outline> Outline::naca(std::string_view name) {
  std::string digits = lower_case(name);
  if (digits.starts_with("naca")) digits.erase(0, digits.find_first_not_of(" _-", 4));
  if (digits.size() < 4 || digits.size() > 5 || digits.find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  const double thickness = std::stoi(digits.substr(digits.size() - 2)) / 100.0;
  const auto mean_line = naca_mean_line(digits);
  if (!mean_line || thickness == 0) return std::nullopt;
  std::vector<PlanePoint> points;
  points.reserve(2 * steps + 1);
  for (int node = steps; node >= -steps; --node) {
    const double x = chord_fraction(static_cast<double>(node) / steps);
    const double half =
        5 * thickness * (0.2969 * std::sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - x * 0.1015))));
    const auto [height, slope] = (*mean_line)(x);
    points.push_back(PlanePoint(x, height) + std::copysign(half, node) * PlanePoint(-slope, 1) / std::hypot(1, slope));
  }
  return Outline(std::move(points));
}

Outline Outline::circle() {
  std::vector<PlanePoint> points;
  points.reserve(61);
  for (int node = 0; node <= 60; ++node) points.push_back(std::polar(1.0, pi * node / 30));
  return Outline(std::move(points));
}

// The ordinate is smooth in the parameter, also around the nose, so cubic Lagrange interpolation serves.
PlanePoint Outline::at(double place) const {
  const double position = (place + 1) * steps;
  const int first = std::clamp(static_cast<int>(position) - 1, 0, 2 * steps - 3);
  double height = 0;
  for (int node = 0; node < 4; ++node) {
    double weight = 1;
    for (int other = 0; other < 4; ++other) weight *= other == node ? 1 : (position - first - other) / (node - other);
    height += weight * heights_[first + node];
  }
  return {chord_fraction(place), height};
}

double Outline::place_of(double x) { return std::acos(1 - 2 * std::clamp(x, 0.0, 1.0)) / pi; }

double Outline::thickness() const {
  double greatest = 0;
  for (int node = 1; node <= steps; ++node)
    greatest = std::max(greatest, heights_[steps + node] - heights_[steps - node]);
  return greatest;
}

Outline Outline::blended(const Outline& other, double share) const {
  Outline mixed = *this;
  for (std::size_t node = 0; node < heights_.size(); ++node)
    mixed.heights_[node] += share * (other.heights_[node] - heights_[node]);
  return mixed;
}

}  // namespace wakeloom
