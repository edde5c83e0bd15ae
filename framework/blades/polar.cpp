#include "framework/blades/polar.hpp"

#include <algorithm>
#include <cmath>

#include "framework/core/numbers.hpp"

namespace wakeloom {
namespace {

// An airfoil flying backwards or upside down keeps about this share of its lift.
constexpr double reversed_lift = 0.7;

// Viterna and Corrigan's (1982) stalled flow from `stall`, at a positive angle, up to 90 degrees.
PolarPoint viterna(const PolarPoint& stall, double largest_drag, double angle) {
  const double sine = std::sin(stall.angle_of_attack);
  const double cosine = std::cos(stall.angle_of_attack);
  const double lift_term = (stall.lift - largest_drag * sine * cosine) * sine / square(cosine);
  const double drag_term = (stall.drag - largest_drag * square(sine)) / cosine;
  return {angle, largest_drag / 2 * std::sin(2 * angle) + lift_term * square(std::cos(angle)) / std::sin(angle),
          largest_drag * square(std::sin(angle)) + drag_term * std::cos(angle)};
}

// Continues a table that ends at a positive angle to 180 degrees.
void extend_upwards(std::vector<PolarPoint>& points, double largest_drag, double least_drag) {
  const PolarPoint stall = points.back();
  if (stall.angle_of_attack >= pi - 0.2 * degree) return;
  if (stall.angle_of_attack < 89 * degree) {
    for (int whole = static_cast<int>(stall.angle_of_attack / degree + 1.5); whole <= 90; ++whole) {
      points.push_back(viterna(stall, largest_drag, whole * degree));
    }
    for (int whole = 89; whole * degree >= stall.angle_of_attack; --whole) {
      const PolarPoint mirrored = viterna(stall, largest_drag, whole * degree);
      points.push_back({pi - whole * degree, -reversed_lift * mirrored.lift, mirrored.drag});
    }
  }
  points.push_back({pi, 0, least_drag});
}

void mirror(std::vector<PolarPoint>& points) {
  std::ranges::reverse(points);
  for (PolarPoint& point : points) point = {-point.angle_of_attack, -point.lift, point.drag};
}

void extend(std::vector<PolarPoint>& points, double aspect_ratio) {
  if (points.size() == 1) points = {{-pi, points[0].lift, points[0].drag}, {pi, points[0].lift, points[0].drag}};
  const auto [least, most] = std::ranges::minmax(points, {}, &PolarPoint::drag);
  const double largest_drag = std::max(most.drag, 1.11 + 0.018 * std::min(aspect_ratio, 50.0));
  // Viterna's curve has to start well away from zero. A side that the table hardly covers mirrors the other one.
  constexpr double least_stall = 5 * degree;
  for (int side = 0; side < 2; ++side, mirror(points)) {
    const PolarPoint other = points.front();
    if (points.back().angle_of_attack < least_stall) {
      const double angle = std::clamp(-other.angle_of_attack, 2 * least_stall, 4 * least_stall);
      points.push_back({angle, -reversed_lift * other.lift, other.drag});
    }
  }
  for (int side = 0; side < 2; ++side, mirror(points)) extend_upwards(points, largest_drag, least.drag);
}

Coefficients interpolate(const std::vector<PolarPoint>& points, double angle) {
  const auto above =
      std::ranges::upper_bound(points.begin() + 1, points.end() - 1, angle, {}, &PolarPoint::angle_of_attack);
  const PolarPoint& below = *(above - 1);
  const double width = above->angle_of_attack - below.angle_of_attack;
  const double share = (angle - below.angle_of_attack) / width;
  return {std::lerp(below.lift, above->lift, share), std::lerp(below.drag, above->drag, share),
          (above->lift - below.lift) / width};
}

Coefficients blend(const Coefficients& a, const Coefficients& b, double share) {
  return {std::lerp(a.lift, b.lift, share), std::lerp(a.drag, b.drag, share),
          std::lerp(a.lift_slope, b.lift_slope, share)};
}

}  // namespace

Polar::Polar(std::vector<PolarTable> tables, double aspect_ratio) : tables_(std::move(tables)) {
  std::ranges::sort(tables_, {}, &PolarTable::reynolds_number);
  for (PolarTable& table : tables_) extend(table.points, aspect_ratio);
}

Polar Polar::thin_airfoil() {
  return {{{.points = {{-pi, 0, 0}, {-pi / 2, -pi * pi, 0}, {pi / 2, pi * pi, 0}, {pi, 0, 0}}}}, infinity};
}

Coefficients Polar::at(double angle_of_attack, double reynolds_number) const {
  const auto above = std::ranges::upper_bound(tables_, reynolds_number, {}, &PolarTable::reynolds_number);
  if (above == tables_.begin()) return interpolate(above->points, angle_of_attack);
  const PolarTable& below = *(above - 1);
  if (above == tables_.end()) return interpolate(below.points, angle_of_attack);
  return blend(
      interpolate(below.points, angle_of_attack), interpolate(above->points, angle_of_attack),
      std::log(reynolds_number / below.reynolds_number) / std::log(above->reynolds_number / below.reynolds_number));
}

Coefficients BlendedPolar::at(double angle_of_attack, double reynolds_number) const {
  const Coefficients first = inner->at(angle_of_attack, reynolds_number);
  return inner == outer ? first : blend(first, outer->at(angle_of_attack, reynolds_number), outer_share);
}

}  // namespace wakeloom
