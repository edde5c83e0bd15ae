#include "framework/panels/boundary_layer.hpp"

#include <Eigen/LU>
#include <algorithm>

namespace wakeloom::panels {
namespace {

using enum LayerState::Unknown;

// A state with its slopes.
struct Profile {
  std::array<Dual, 4> values;
  double dead_air;
  double cross_flow;

  Profile(const LayerState& state, std::size_t first) : dead_air(state.dead_air), cross_flow(state.cross_flow) {
    for (std::size_t unknown = 0; unknown < 4; ++unknown) values[unknown] = {state.values[unknown], first + unknown};
  }
  [[nodiscard]] Dual shape() const { return values[displacement] / values[momentum]; }
  [[nodiscard]] Dual reynolds_number(const LayerConditions& conditions) const {
    return conditions.reynolds_number * values[speed] * values[momentum];
  }
};

// The sources of the logarithms of the momentum thickness and of H*, times the speed, which keeps them finite at the
// stagnation point.
struct Sources {
  Closure fits;
  Dual thickening;
  Dual filling;

  Sources(const LayerConditions& conditions, Regime regime, const Profile& at)
      : fits(closure(regime, at.shape(), at.reynolds_number(conditions), at.values[disturbance])) {
    const Dual rate = at.values[speed] / at.values[momentum];
    const Dual curving = at.values[speed] * conditions.inverse_radius;
    // The Coriolis force of the cross-flow pushes the slow fluid on.
    thickening = rate * fits.friction / 2 - 2 * at.cross_flow * (conditions.spin * at.shape() - curving);
    filling = rate * fits.dissipation -
              4 * at.cross_flow * (conditions.spin - curving * (fits.energy_shape - 1)) / fits.energy_shape -
              thickening;
  }
};

Dual growth(const LayerConditions& conditions, const Profile& at) {
  return amplification_rate(at.shape(), at.reynolds_number(conditions)) / at.values[momentum];
}

// The waves grow at the upstream node's rate, so that the place of transition does not depend on what follows it.
Dual transition_share(const LayerConditions& conditions, const Interval& interval, const Profile& from) {
  const Dual share = (conditions.critical_amplification - from.values[disturbance]) /
                     (interval.length * growth(conditions, from) + 1e-9);
  return larger(0, smaller(share, interval.trip));
}

std::array<Dual, 3> balance(const LayerConditions& conditions, Regime regime, const Dual& length, const Profile& from,
                            const Profile& to) {
  const Sources first(conditions, regime, from);
  const Sources second(conditions, regime, to);
  const auto rise = [&](LayerState::Unknown unknown) { return log(to.values[unknown] / from.values[unknown]); };
  const Dual speeding = rise(speed);
  // Exact for a linear speed.
  const Dual time = std::abs(speeding.value) < 1e-4 ? 2 * length / (from.values[speed] + to.values[speed])
                                                    : length * speeding / (to.values[speed] - from.values[speed]);
  const Dual shape =
      (from.shape() + from.dead_air / from.values[momentum] + to.shape() + to.dead_air / to.values[momentum]) / 2;
  // Where the shape changes fast, the trapezoidal rule would ring; there it gives way to the backward one.
  const Dual change = log(larger(to.shape() - 1, 1e-5) / larger(from.shape() - 1, 1e-5));
  const Dual weight =
      1 - exp((regime == Regime::wake ? -1 : -5) * smaller(squared(change), 15) / squared(to.shape())) / 2;
  std::array<Dual, 3> found{0,
                            rise(momentum) + (shape + 2) * speeding - time * (first.thickening + second.thickening) / 2,
                            log(second.fits.energy_shape / first.fits.energy_shape) + (1 - shape) * speeding -
                                time * between(first.filling, second.filling, weight)};
  if (regime == Regime::laminar) {
    found[0] = to.values[disturbance] - from.values[disturbance] - length * growth(conditions, from);
    return found;
  }
  const auto lag = [&](const Closure& fits, const Profile& at) {
    const Dual shortfall =
        fits.equilibrium_stress - (regime == Regime::wake ? wake_stress_share : 1) * at.values[disturbance];
    return (5.6 * 2 / 3 / (1 + fits.slip) * shortfall / fits.thickness + fits.equilibrium_gradient) /
           at.values[momentum];
  };
  found[0] = rise(disturbance) + speeding - length * between(lag(first.fits, from), lag(second.fits, to), weight);
  return found;
}

// The slopes of three residuals and a constraint by the unknowns of `to`.
Eigen::Matrix4d jacobian(const std::array<Dual, 3>& residuals, const Dual& constraint) {
  Eigen::Matrix4d matrix;
  for (int row = 0; row < 4; ++row)
    matrix.row(row) = Eigen::RowVector4d::Map(&(row < 3 ? residuals[row] : constraint).slopes[4]);
  return matrix;
}

}  // namespace

double LayerState::safe_share(const std::array<double, 4>& change) const {
  double share = 1;
  for (const Unknown unknown : {disturbance, momentum, displacement}) {
    const double ratio = change[unknown] / (unknown == disturbance && regime == Regime::laminar ? 10 : values[unknown]);
    if (ratio != 0) share = std::min(share, (ratio > 0 ? 1.5 : -0.5) / ratio);
  }
  return std::min(share, 0.2 / (std::abs(change[speed]) + 1e-30));
}

void LayerState::add(const std::array<double, 4>& change, double share) {
  for (std::size_t unknown = 0; unknown < 4; ++unknown) values[unknown] += share * change[unknown];
  values[displacement] = std::max(values[displacement], (regime == Regime::wake ? 1.00005 : 1.05) * values[momentum]);
  if (regime != Regime::laminar) values[disturbance] = std::clamp(values[disturbance], 1e-7, 0.3);
}

std::array<Dual, 3> BoundaryLayer::residuals(const Interval& interval, const LayerState& from,
                                             const LayerState& to) const {
  const Profile first(from, 0);
  const Profile second(to, 4);
  if (interval.first) {
    // Hiemenz's flow, whose thickness is constant.
    const Sources sources(conditions_, Regime::laminar, second);
    const Dual strain = (first.values[speed] + second.values[speed]) / interval.length;
    return {second.values[disturbance], second.shape() + 2 - sources.thickening / strain,
            1 - second.shape() - sources.filling / strain};
  }
  if (from.regime == to.regime) return balance(conditions_, to.regime, interval.length, first, second);

  const Dual share = smaller(transition_share(conditions_, interval, first), 1);
  Profile middle = first;
  for (const auto unknown : {momentum, displacement, speed})
    middle.values[unknown] = between(first.values[unknown], second.values[unknown], share);
  middle.values[disturbance] = stress_at_transition(middle.shape(), middle.reynolds_number(conditions_));
  const auto before = balance(conditions_, Regime::laminar, share * interval.length, first, middle);
  const auto after = balance(conditions_, Regime::turbulent, (1 - share) * interval.length, middle, second);
  return {after[0], before[1] + after[1], before[2] + after[2]};
}

double BoundaryLayer::transition(const Interval& interval, const LayerState& from) const {
  return transition_share(conditions_, interval, {from, 0}).value;
}

double BoundaryLayer::skin_friction(const LayerState& state) const {
  return Sources(conditions_, state.regime, {state, 0}).fits.friction.value * state.values[speed] * state.values[speed];
}

template <class Constraint>
bool BoundaryLayer::solve(const Interval& interval, const LayerState& from, LayerState& to,
                          const Constraint& constraint) const {
  for (int iteration = 0; iteration < 30; ++iteration) {
    const auto errors = residuals(interval, from, to);
    const Dual last = constraint(Profile(to, 4));
    const Eigen::Vector4d step =
        jacobian(errors, last)
            .partialPivLu()
            .solve(-Eigen::Vector4d(errors[0].value, errors[1].value, errors[2].value, last.value));
    if (!step.allFinite()) return false;
    const std::array change{step[0], step[1], step[2], step[3]};
    double size = to.regime == Regime::laminar ? 0 : std::abs(change[disturbance] / to.values[disturbance]);
    for (const auto unknown : {momentum, displacement, speed})
      size = std::max(size, std::abs(change[unknown] / to.values[unknown]));
    to.add(change, std::min(1.0, 0.3 / (size + 1e-30)));
    if (size < 1e-5) return true;
  }
  return false;
}

// Sets the regime and the cross-flow, which follow from upstream. The centrifugal force drives the slow fluid outwards.
void BoundaryLayer::carry_over(const Interval& interval, const LayerState& from, LayerState& to) const {
  const Regime before = to.regime;
  if (interval.first) {
    to.regime = Regime::laminar;
  } else {
    to.regime = from.regime == Regime::laminar && transition(interval, from) <= 1 ? Regime::turbulent : from.regime;
  }
  if (to.regime != before) to.values[disturbance] = to.regime == from.regime ? from.values[disturbance] : 0.03;
  to.cross_flow = 0;
  if (interval.first || to.regime == Regime::wake || conditions_.spin == 0) return;
  const auto& [stress, theta, delta, edge] = from.values;
  const double mean = (edge + to.values[speed]) / 2;
  const double drive = mean * (2 * conditions_.spin * delta - mean * (delta + theta) * conditions_.inverse_radius);
  to.cross_flow = std::clamp((from.cross_flow * theta * edge * edge + interval.length * drive) /
                                 (to.values[momentum] * to.values[speed] * to.values[speed] +
                                  interval.length * std::abs(skin_friction(from)) / 2),
                             -1.0, 1.0);
}

void BoundaryLayer::start(const Interval& interval, const LayerState& from, LayerState& to) const {
  const double given = to.values[speed];
  to.regime = from.regime;
  to.values = from.values;
  to.values[speed] = given;
  if (interval.first) {
    const double theta =
        0.29 * std::sqrt(interval.length / (conditions_.reynolds_number * (from.values[speed] + given)));
    to.values = {0, theta, 2.2 * theta, given};
  }
  carry_over(interval, from, to);
  const LayerState guess = to;
  const double most = to.regime == Regime::laminar ? 3.8 : 2.5;
  if (solve(interval, from, to, [&](const Profile& at) { return at.values[speed] - given; }) && to.shape() < most &&
      (to.regime == Regime::wake || to.shape() > 1.1))
    return;
  to = guess;
  if (interval.first) return;
  const double run = interval.length / from.values[momentum];
  const double shape = to.regime == Regime::wake
                           ? 1 + (from.shape() - 1) / std::sqrt(1 + 0.06 * run * std::pow(from.shape() - 1, 2))
                           : std::max(most, from.shape() + (to.regime == Regime::laminar ? 0.03 : -0.15) * run);
  if (!solve(interval, from, to, [&](const Profile& at) { return at.shape() - shape; })) to = guess;
}

// The way is at right angles to the curve of the solutions in the plane of the speed and the shape. So it keeps the
// speed where the layer is attached, and the shape where it separates (Drela 1989).
void BoundaryLayer::correct(const Interval& interval, const LayerState& from, LayerState& to) const {
  const Regime before = to.regime;
  carry_over(interval, from, to);
  if (before != Regime::laminar && to.regime == Regime::laminar)
    to.values[displacement] = from.shape() * to.values[momentum];
  const LayerState guess = to;
  const double shape = to.shape();
  const double given = to.values[speed];
  const double slope = jacobian(residuals(interval, from, to), Profile(to, 4).shape())
                           .partialPivLu()
                           .solve(Eigen::Vector4d::UnitW())[speed];
  const auto constraint = [&](const Profile& at) {
    return (interval.first ? 0 : at.shape() - shape) + 1000 * slope / given * (at.values[speed] / given - 1);
  };
  if (!solve(interval, from, to, constraint)) to = guess;
}

}  // namespace wakeloom::panels
