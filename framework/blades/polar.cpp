#include "framework/blades/polar.hpp"

#include <algorithm>
#include <cmath>

#include <set>
#include "framework/blades/outline.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom {
namespace {

// In reversed flow or at negative stall, an airfoil keeps about this fraction of its lift.
constexpr double reversed_lift = 0.7;

// Viterna and Corrigan (1982), from `stall`, at a positive angle, up to 90 degrees: cl = cd_max / 2 sin(2 alpha) + A2
// cos^2(alpha) / sin(alpha), and cd = cd_max sin^2(alpha) + B2 cos(alpha).
PolarPoint viterna(const PolarPoint& stall, double max_drag, double angle) {
  const double sine = std::sin(stall.angle_of_attack);
  const double cosine = std::cos(stall.angle_of_attack);
  const double a2 = (stall.lift - max_drag * sine * cosine) * sine / square(cosine);
  const double b2 = (stall.drag - max_drag * square(sine)) / cosine;
  return {angle, max_drag / 2 * std::sin(2 * angle) + a2 * square(std::cos(angle)) / std::sin(angle),
          max_drag * square(std::sin(angle)) + b2 * std::cos(angle)};
}

// Continues a table that ends at a positive angle to 180 degrees.
void extend_upwards(std::vector<PolarPoint>& points, double max_drag, double min_drag) {
  const PolarPoint stall = points.back();
  if (stall.angle_of_attack >= pi - 0.2 * degree) return;
  if (stall.angle_of_attack < 89 * degree) {
    for (int whole = static_cast<int>(stall.angle_of_attack / degree + 1.5); whole <= 90; ++whole) {
      points.push_back(viterna(stall, max_drag, whole * degree));
    }
    for (int whole = 89; whole * degree >= stall.angle_of_attack; --whole) {
      const PolarPoint mirrored = viterna(stall, max_drag, whole * degree);
      points.push_back({pi - whole * degree, -reversed_lift * mirrored.lift, mirrored.drag});
    }
  }
  points.push_back({pi, 0, min_drag});
}

void mirror(std::vector<PolarPoint>& points) {
  std::ranges::reverse(points);
  for (PolarPoint& point : points) point = {-point.angle_of_attack, -point.lift, point.drag, -point.moment};
}

// Beyond a table's ends the moment turns into a flat plate's, whose centre of pressure moves from the quarter chord to
// the middle at 90 degrees and on to three quarters.
void extend_moment(std::vector<PolarPoint>& points, const PolarPoint& first, const PolarPoint& last) {
  for (PolarPoint& point : points) {
    const double angle = point.angle_of_attack;
    if (angle >= first.angle_of_attack && angle <= last.angle_of_attack) continue;
    const PolarPoint& end = angle > last.angle_of_attack ? last : first;
    const double plate = -(point.lift * std::cos(angle) + point.drag * std::sin(angle)) * std::abs(angle) / (2 * pi);
    point.moment = std::lerp(end.moment, plate, std::min(1.0, std::abs(angle - end.angle_of_attack) / (20 * degree)));
  }
}

void extend(std::vector<PolarPoint>& points, double aspect_ratio) {
  if (points.size() == 1) {
    points.push_back(points.front());
    points.front().angle_of_attack = -pi;
    points.back().angle_of_attack = pi;
  }
  const std::pair known{points.front(), points.back()};
  const auto [least, most] = std::ranges::minmax(points, {}, &PolarPoint::drag);
  const double max_drag = std::max(most.drag, 1.11 + 0.018 * std::min(aspect_ratio, 50.0));
  // Viterna's curve has to start well away from zero. A side that the table hardly covers mirrors the other one.
  constexpr double least_stall = 5 * degree;
  for (int side = 0; side < 2; ++side, mirror(points)) {
    const PolarPoint other = points.front();
    if (points.back().angle_of_attack < least_stall) {
      const double angle = std::clamp(-other.angle_of_attack, 2 * least_stall, 4 * least_stall);
      points.push_back({angle, -reversed_lift * other.lift, other.drag});
    }
  }
  for (int side = 0; side < 2; ++side, mirror(points)) extend_upwards(points, max_drag, least.drag);
  if (known.first.moment != 0 || known.second.moment != 0) extend_moment(points, known.first, known.second);
}

// Flattened, like the next: GCC spends its allowance for inlining elsewhere in this unit, and would call std::lerp.
[[gnu::flatten]] Coefficients interpolate(const std::vector<PolarPoint>& points, double angle) {
  const auto above =
      std::ranges::upper_bound(points.begin() + 1, points.end() - 1, angle, {}, &PolarPoint::angle_of_attack);
  const PolarPoint& below = *(above - 1);
  const double width = above->angle_of_attack - below.angle_of_attack;
  const double fraction = (angle - below.angle_of_attack) / width;
  return {std::lerp(below.lift, above->lift, fraction), std::lerp(below.drag, above->drag, fraction),
          (above->lift - below.lift) / width, std::lerp(below.moment, above->moment, fraction)};
}

[[gnu::flatten]] Coefficients blend(const Coefficients& a, const Coefficients& b, double fraction) {
  return {std::lerp(a.lift, b.lift, fraction), std::lerp(a.drag, b.drag, fraction),
          std::lerp(a.lift_slope, b.lift_slope, fraction), std::lerp(a.moment, b.moment, fraction)};
}

// The angles are weighted by the slopes, so that the blend's lift is the blend of the lifts.
AttachedFlow blend(const AttachedFlow& a, const AttachedFlow& b, double fraction) {
  const double slope = std::lerp(a.lift_slope, b.lift_slope, fraction);
  const double weight = slope > 0 ? fraction * b.lift_slope / slope : fraction;
  return {std::lerp(a.zero_lift_angle, b.zero_lift_angle, weight),
          slope,
          std::lerp(a.zero_lift_drag, b.zero_lift_drag, fraction),
          std::lerp(a.least_angle, b.least_angle, weight),
          std::lerp(a.greatest_angle, b.greatest_angle, weight),
          std::lerp(a.zero_lift_moment, b.zero_lift_moment, fraction)};
}

UnsteadyConstants blend(const UnsteadyConstants& a, const UnsteadyConstants& b, double fraction) {
  using C = UnsteadyConstants;
  UnsteadyConstants both;
  for (const auto constant : {&C::zero_lift_angle,         &C::positive_stall_angle,
                              &C::negative_stall_angle,    &C::normal_force_slope,
                              &C::positive_critical_force, &C::negative_critical_force,
                              &C::zero_lift_drag,          &C::zero_lift_moment,
                              &C::suction_recovery,        &C::pressure_time,
                              &C::separation_time,         &C::vortex_decay_time,
                              &C::vortex_travel_time,      &C::vortex_arm,
                              &C::strouhal_number,         &C::cutout_angle,
                              &C::first_indicial_share,    &C::second_indicial_share,
                              &C::first_indicial_rate,     &C::second_indicial_rate}) {
    const std::optional<double>& first = a.*constant;
    const std::optional<double>& second = b.*constant;
    both.*constant = first ? std::lerp(*first, second.value_or(*first), fraction) : second;
  }
  return both;
}

// The leading edge separates when the attached flow's normal force reaches the critical one (Leishman and Beddoes
// 1989).
AttachedFlow with_constants(AttachedFlow flow, const UnsteadyConstants& given) {
  flow.zero_lift_angle = given.zero_lift_angle.value_or(flow.zero_lift_angle);
  flow.lift_slope = std::max(0.0, given.normal_force_slope.value_or(flow.lift_slope));
  flow.zero_lift_drag = given.zero_lift_drag.value_or(flow.zero_lift_drag);
  flow.zero_lift_moment = given.zero_lift_moment.value_or(flow.zero_lift_moment);
  const auto stall_angle = [&](const std::optional<double>& critical_force, double otherwise) {
    return critical_force && flow.lift_slope > 0 ? flow.zero_lift_angle + *critical_force / flow.lift_slope : otherwise;
  };
  flow.greatest_angle =
      stall_angle(given.positive_critical_force, given.positive_stall_angle.value_or(flow.greatest_angle));
  flow.least_angle = stall_angle(given.negative_critical_force, given.negative_stall_angle.value_or(flow.least_angle));
  return flow;
}

// The leading edge stalls at the break in the chordwise force (Leishman and Beddoes 1989): where that falls most within
// a degree, up to 30 degrees from zero lift. `side` is 1 or -1.
double stall_angle_of(const std::vector<PolarPoint>& points, double zero_lift_angle, double side) {
  const auto suction = [&](double angle) {
    const Coefficients found = interpolate(points, angle);
    return found.lift * std::sin(angle) - found.drag * std::cos(angle);
  };
  double stall = zero_lift_angle + side * 30 * degree;
  double steepest = 0;
  for (int quarter_degrees = 24; quarter_degrees <= 120; ++quarter_degrees) {
    const double angle = zero_lift_angle + side * quarter_degrees * degree / 4;
    const double fall = suction(angle - side * degree / 2) - suction(angle + side * degree / 2);
    if (fall <= steepest) continue;
    steepest = fall;
    stall = angle;
  }
  return stall;
}

// The line starts at the rising zero of the lift that is nearest to 0 degrees, and is the steepest that touches the
// curve (Hansen, Gaunaa and Madsen 2004). Angles close to the zero are left out, where noise would set the slope.
AttachedFlow fit_attached_flow(const std::vector<PolarPoint>& points) {
  double zero = infinity;
  for (std::size_t index = 1; index < points.size(); ++index) {
    const PolarPoint& below = points[index - 1];
    const PolarPoint& above = points[index];
    if (below.lift > 0 || above.lift <= 0) continue;
    const double angle =
        std::lerp(below.angle_of_attack, above.angle_of_attack, below.lift / (below.lift - above.lift));
    if (std::abs(angle) < std::abs(zero)) zero = angle;
  }
  if (std::abs(zero) > 20 * degree) return {.zero_lift_drag = interpolate(points, 0).drag};
  AttachedFlow flow{zero,
                    0,
                    interpolate(points, zero).drag,
                    stall_angle_of(points, zero, -1),
                    stall_angle_of(points, zero, 1),
                    interpolate(points, zero).moment};
  const auto lift = [&](double angle) { return interpolate(points, angle).lift; };
  for (int half_degrees = 8; half_degrees <= 50; ++half_degrees) {
    const double beyond = half_degrees * degree / 2;
    flow.lift_slope = std::max(flow.lift_slope, lift(zero + beyond) / beyond);
  }
  return flow;
}

}  // namespace

Polar::Polar(std::vector<PolarTable> tables, double aspect_ratio) : tables_(std::move(tables)) {
  std::ranges::sort(tables_, {}, &PolarTable::reynolds_number);
  for (PolarTable& table : tables_) {
    const double slack = table.points.size() == 1 ? infinity : 0.5 * degree;
    least_angle_ = std::min(least_angle_, table.points.front().angle_of_attack - slack);
    greatest_angle_ = std::max(greatest_angle_, table.points.back().angle_of_attack + slack);
    extend(table.points, aspect_ratio);
    attached_.push_back(fit_attached_flow(table.points));
    unsteady_attached_.push_back(with_constants(attached_.back(), table.unsteady));
  }
}

Polar Polar::thin_airfoil() {
  Polar thin({{.points = {{-pi, 0, 0}, {-pi / 2, -pi * pi, 0}, {pi / 2, pi * pi, 0}, {pi, 0, 0}}}}, infinity);
  thin.tabulated_ = false;
  return thin;
}

std::shared_ptr<const Polar> Polar::with_outline(Outline outline) const {
  const auto shaped = std::make_shared<Polar>(*this);
  shaped->outline_ = std::make_shared<Outline>(std::move(outline));
  return shaped;
}

template <class Value>
auto Polar::between_tables(double reynolds_number, const Value& value) const {
  const auto above = static_cast<std::size_t>(
      std::ranges::upper_bound(tables_, reynolds_number, {}, &PolarTable::reynolds_number) - tables_.begin());
  if (above == 0) return value(above);
  if (above == tables_.size()) return value(above - 1);
  const double lower = tables_[above - 1].reynolds_number;
  return blend(value(above - 1), value(above),
               std::log(reynolds_number / lower) / std::log(tables_[above].reynolds_number / lower));
}

Coefficients Polar::at(double angle_of_attack, double reynolds_number) const {
  return between_tables(reynolds_number,
                        [&](std::size_t table) { return interpolate(tables_[table].points, angle_of_attack); });
}

AttachedFlow Polar::attached(double reynolds_number) const {
  return between_tables(reynolds_number, [&](std::size_t table) { return attached_[table]; });
}

AttachedFlow Polar::unsteady_attached(double reynolds_number) const {
  return between_tables(reynolds_number, [&](std::size_t table) { return unsteady_attached_[table]; });
}

UnsteadyConstants Polar::unsteady(double reynolds_number) const {
  return between_tables(reynolds_number, [&](std::size_t table) { return tables_[table].unsteady; });
}

Polar Polar::blended(const Polar& other, double fraction) const {
  std::set<double> reynolds_numbers;
  std::set<double> angles;
  for (const Polar* polar : {this, &other}) {
    for (const PolarTable& table : polar->tables_) {
      if (polar->tables_.size() > 1) reynolds_numbers.insert(table.reynolds_number);
      for (const PolarPoint& point : table.points) angles.insert(point.angle_of_attack);
    }
  }
  if (reynolds_numbers.empty()) reynolds_numbers.insert(0);
  std::vector<PolarTable> tables;
  for (const double reynolds_number : reynolds_numbers) {
    PolarTable& table = tables.emplace_back(
        PolarTable{reynolds_number, {}, blend(unsteady(reynolds_number), other.unsteady(reynolds_number), fraction)});
    for (const double angle : angles) {
      const Coefficients both = blend(at(angle, reynolds_number), other.at(angle, reynolds_number), fraction);
      table.points.push_back({angle, both.lift, both.drag, both.moment});
    }
  }
  Polar mixed(std::move(tables), infinity);
  mixed.least_angle_ = std::max(least_angle_, other.least_angle_);
  mixed.greatest_angle_ = std::min(greatest_angle_, other.greatest_angle_);
  return mixed;
}

AttachedFlow BlendedPolar::attached(double reynolds_number) const {
  return blend(inner->attached(reynolds_number), outer->attached(reynolds_number), outer_share);
}

AttachedFlow BlendedPolar::unsteady_attached(double reynolds_number) const {
  return blend(inner->unsteady_attached(reynolds_number), outer->unsteady_attached(reynolds_number), outer_share);
}

UnsteadyConstants BlendedPolar::unsteady(double reynolds_number) const {
  return inner == outer ? inner->unsteady(reynolds_number)
                        : blend(inner->unsteady(reynolds_number), outer->unsteady(reynolds_number), outer_share);
}

Coefficients BlendedPolar::at(double angle_of_attack, double reynolds_number) const {
  const Coefficients first = inner->at(angle_of_attack, reynolds_number);
  return inner == outer ? first : blend(first, outer->at(angle_of_attack, reynolds_number), outer_share);
}

}  // namespace wakeloom
