#include "framework/panels/boundary_layer.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "framework/panels/closures.hpp"

namespace wakeloom::panels {
namespace {

using enum LayerState::Unknown;

Dual interpolate(const Dual& from, const Dual& to, const Dual& fraction) { return from + fraction * (to - from); }

// A state whose unknowns are the independent variables from number `first` on.
struct DualState {
  std::array<Dual, 4> values;
  double dead_air;
  double cross_flow;

  DualState(const LayerState& state, int first) : dead_air(state.dead_air), cross_flow(state.cross_flow) {
    for (int unknown = 0; unknown < 4; ++unknown) values[unknown] = Dual(state.values[unknown], 8, first + unknown);
  }
  [[nodiscard]] Dual shape_factor() const { return values[displacement] / values[momentum]; }
  [[nodiscard]] Dual reynolds_number(const LayerConditions& conditions) const {
    return conditions.reynolds_number * values[speed] * values[momentum];
  }
};

// The source terms of the equations for ln theta and ln H*. They are multiplied by the edge velocity, which keeps them
// finite at the stagnation point.
struct SourceTerms {
  Closure relations;
  Dual of_momentum;
  Dual of_energy;

  SourceTerms(const LayerConditions& conditions, Regime regime, const DualState& at)
      : relations(closure(regime, at.shape_factor(), at.reynolds_number(conditions), at.values[disturbance])) {
    const Dual rate = at.values[speed] / at.values[momentum];
    const Dual curvature = at.values[speed] * conditions.inverse_radius;
    const Dual& h_star = relations.energy_shape_factor;
    // The Coriolis force on the cross-flow acts as a favourable pressure gradient.
    of_momentum =
        rate * relations.skin_friction / 2.0 - 2 * at.cross_flow * (conditions.spin * at.shape_factor() - curvature);
    of_energy = rate * relations.dissipation -
                4 * at.cross_flow * (conditions.spin - curvature * (h_star - 1.0)) / h_star - of_momentum;
  }
};

// dN/dx
Dual amplification_gradient(const LayerConditions& conditions, const DualState& at) {
  return amplification_rate(at.shape_factor(), at.reynolds_number(conditions)) / at.values[momentum];
}

// N grows at the upstream node's rate, so that the transition point does not depend on the flow behind it.
Dual transition_fraction(const LayerConditions& conditions, const Interval& interval, const DualState& from) {
  const Dual fraction = (conditions.critical_amplification - from.values[disturbance]) /
                        (interval.length * amplification_gradient(conditions, from) + 1e-9);
  return std::max<Dual>(0.0, std::min<Dual>(interval.trip, fraction));
}

// The three equations in logarithmic differences (Drela 1989), within one regime.
std::array<Dual, 3> discrete_equations(const LayerConditions& conditions, Regime regime, const Dual& length,
                                       const DualState& from, const DualState& to) {
  const SourceTerms first(conditions, regime, from);
  const SourceTerms second(conditions, regime, to);
  const auto log_ratio = [&](LayerState::Unknown unknown) -> Dual {
    return log(to.values[unknown] / from.values[unknown]);
  };
  const Dual log_speed = log_ratio(speed);
  // The integral of dx / ue, exact for a linear edge velocity.
  const Dual time = std::abs(log_speed.value()) < 1e-4
                        ? Dual(2.0 * length / (from.values[speed] + to.values[speed]))
                        : Dual(length * log_speed / (to.values[speed] - from.values[speed]));
  const Dual h_from = from.shape_factor();
  const Dual h_to = to.shape_factor();
  const Dual h = (h_from + from.dead_air / from.values[momentum] + h_to + to.dead_air / to.values[momentum]) / 2.0;
  // Upwinding: where H changes fast the trapezoidal rule would oscillate, and blends into backward Euler.
  const Dual change = log(std::max<Dual>(h_to - 1.0, 1e-5) / std::max<Dual>(h_from - 1.0, 1e-5));
  const Dual weight =
      1.0 - exp((regime == Regime::wake ? -1.0 : -5.0) * std::min<Dual>(15.0, abs2(change)) / abs2(h_to)) / 2.0;
  const Dual momentum_equation =
      log_ratio(momentum) + (h + 2.0) * log_speed - time * (first.of_momentum + second.of_momentum) / 2.0;
  const Dual energy_equation = log(second.relations.energy_shape_factor / first.relations.energy_shape_factor) +
                               (1.0 - h) * log_speed - time * interpolate(first.of_energy, second.of_energy, weight);
  if (regime == Regime::laminar) {
    return {to.values[disturbance] - from.values[disturbance] - length * amplification_gradient(conditions, from),
            momentum_equation, energy_equation};
  }
  // The shear-lag equation, after Green et al. (1973).
  const auto lag = [&](const Closure& relations, const DualState& at) -> Dual {
    const Dual deficit =
        relations.equilibrium_stress - (regime == Regime::wake ? wake_dissipation_ratio : 1) * at.values[disturbance];
    return (5.6 * 2 / 3 / (1.0 + relations.slip_velocity) * deficit / relations.thickness +
            relations.equilibrium_gradient) /
           at.values[momentum];
  };
  return {log_ratio(disturbance) + log_speed -
              length * interpolate(lag(first.relations, from), lag(second.relations, to), weight),
          momentum_equation, energy_equation};
}

std::array<Residual, 3> as_residuals(const std::array<Dual, 3>& equations) {
  std::array<Residual, 3> residuals;
  for (std::size_t row = 0; row < 3; ++row) {
    residuals[row].value = equations[row].value();
    std::copy_n(equations[row].derivatives().data(), 8, residuals[row].derivatives.begin());
  }
  return residuals;
}

// Of three residuals and a constraint, by the downstream node's unknowns.
Eigen::Matrix4d inverse_jacobian(const std::array<Residual, 3>& residuals, const Dual& constraint) {
  Eigen::Matrix4d matrix;
  for (int row = 0; row < 3; ++row) matrix.row(row) = Eigen::RowVector4d::Map(&residuals[row].derivatives[4]);
  matrix.row(3) = constraint.derivatives().tail<4>();
  return matrix.inverse();
}

}  // namespace

double LayerState::relaxation_factor(const std::array<double, 4>& change) const {
  double relaxation = 1;
  for (const Unknown unknown : {disturbance, momentum, displacement}) {
    const double ratio = change[unknown] / (unknown == disturbance && regime == Regime::laminar ? 10 : values[unknown]);
    if (ratio != 0) relaxation = std::min(relaxation, (ratio > 0 ? 1.5 : -0.5) / ratio);
  }
  return std::min(relaxation, 0.2 / (std::abs(change[speed]) + 1e-30));
}

void LayerState::add(const std::array<double, 4>& change, double relaxation) {
  for (std::size_t unknown = 0; unknown < 4; ++unknown) values[unknown] += relaxation * change[unknown];
  values[displacement] = std::max(values[displacement], (regime == Regime::wake ? 1.00005 : 1.05) * values[momentum]);
  if (regime != Regime::laminar) values[disturbance] = std::clamp(values[disturbance], 1e-7, 0.3);
}

std::array<Residual, 3> BoundaryLayer::residuals(const Interval& interval, const LayerState& from,
                                                 const LayerState& to) const {
  const DualState first(from, 0);
  const DualState second(to, 4);
  if (interval.at_stagnation) {
    // Stagnation-point flow (Hiemenz 1911), whose thickness is constant.
    const SourceTerms sources(conditions_, Regime::laminar, second);
    const Dual strain = (first.values[speed] + second.values[speed]) / interval.length;
    return as_residuals({second.values[disturbance], second.shape_factor() + 2.0 - sources.of_momentum / strain,
                         1.0 - second.shape_factor() - sources.of_energy / strain});
  }
  if (from.regime == to.regime)
    return as_residuals(discrete_equations(conditions_, to.regime, interval.length, first, second));

  const Dual fraction = std::min<Dual>(1.0, transition_fraction(conditions_, interval, first));
  DualState middle = first;
  for (const auto unknown : {momentum, displacement, speed})
    middle.values[unknown] = interpolate(first.values[unknown], second.values[unknown], fraction);
  middle.values[disturbance] = stress_at_transition(middle.shape_factor(), middle.reynolds_number(conditions_));
  const auto before = discrete_equations(conditions_, Regime::laminar, fraction * interval.length, first, middle);
  const auto after =
      discrete_equations(conditions_, Regime::turbulent, (1.0 - fraction) * interval.length, middle, second);
  return as_residuals({after[0], before[1] + after[1], before[2] + after[2]});
}

double BoundaryLayer::transition(const Interval& interval, const LayerState& from) const {
  return transition_fraction(conditions_, interval, {from, 0}).value();
}

double BoundaryLayer::skin_friction(const LayerState& state) const {
  return SourceTerms(conditions_, state.regime, {state, 0}).relations.skin_friction.value() * state.values[speed] *
         state.values[speed];
}

// Newton's method on the three equations and a constraint.
template <class Constraint>
bool BoundaryLayer::solve(const Interval& interval, const LayerState& from, LayerState& to,
                          const Constraint& constraint) const {
  for (int iteration = 0; iteration < 30; ++iteration) {
    const auto errors = residuals(interval, from, to);
    const Dual last = constraint(DualState(to, 4));
    const Eigen::Vector4d step = inverse_jacobian(errors, last) *
                                 Eigen::Vector4d(-errors[0].value, -errors[1].value, -errors[2].value, -last.value());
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

// Both follow from upstream. The centrifugal force drives the slow fluid outwards.
void BoundaryLayer::set_regime_and_cross_flow(const Interval& interval, const LayerState& from, LayerState& to) const {
  const Regime before = to.regime;
  if (interval.at_stagnation) {
    to.regime = Regime::laminar;
  } else {
    to.regime = from.regime == Regime::laminar && transition(interval, from) <= 1 ? Regime::turbulent : from.regime;
  }
  if (to.regime != before) to.values[disturbance] = to.regime == from.regime ? from.values[disturbance] : 0.03;
  to.cross_flow = 0;
  if (interval.at_stagnation || to.regime == Regime::wake || conditions_.spin == 0) return;
  const auto& [stress, theta, delta, edge] = from.values;
  const double mean = (edge + to.values[speed]) / 2;
  const double radial_force =
      mean * (2 * conditions_.spin * delta - mean * (delta + theta) * conditions_.inverse_radius);
  to.cross_flow = std::clamp((from.cross_flow * theta * edge * edge + interval.length * radial_force) /
                                 (to.values[momentum] * to.values[speed] * to.values[speed] +
                                  interval.length * std::abs(skin_friction(from)) / 2),
                             -1.0, 1.0);
}

void BoundaryLayer::march(const Interval& interval, const LayerState& from, LayerState& to) const {
  const double edge_speed = to.values[speed];
  to.regime = from.regime;
  to.values = from.values;
  to.values[speed] = edge_speed;
  if (interval.at_stagnation) {
    const double theta =
        0.29 * std::sqrt(interval.length / (conditions_.reynolds_number * (from.values[speed] + edge_speed)));
    to.values = {0, theta, 2.2 * theta, edge_speed};
  }
  set_regime_and_cross_flow(interval, from, to);
  const LayerState guess = to;
  const double separating = to.regime == Regime::laminar ? 3.8 : 2.5;
  if (solve(interval, from, to, [&](const DualState& at) -> Dual { return at.values[speed] - edge_speed; }) &&
      to.shape_factor() < separating && (to.regime == Regime::wake || to.shape_factor() > 1.1))
    return;
  to = guess;
  if (interval.at_stagnation) return;
  const double thicknesses = interval.length / from.values[momentum];
  const double target =
      to.regime == Regime::wake
          ? 1 + (from.shape_factor() - 1) / std::sqrt(1 + 0.06 * thicknesses * std::pow(from.shape_factor() - 1, 2))
          : std::max(separating, from.shape_factor() + (to.regime == Regime::laminar ? 0.03 : -0.15) * thicknesses);
  if (!solve(interval, from, to, [&](const DualState& at) -> Dual { return at.shape_factor() - target; })) to = guess;
}

// The constraint is normal to the curve of solutions in the plane of the edge velocity and H. So it holds the velocity
// where the layer is attached, and H where it separates (Drela 1989).
void BoundaryLayer::march_mixed(const Interval& interval, const LayerState& from, LayerState& to) const {
  const Regime before = to.regime;
  set_regime_and_cross_flow(interval, from, to);
  if (before != Regime::laminar && to.regime == Regime::laminar)
    to.values[displacement] = from.shape_factor() * to.values[momentum];
  const LayerState guess = to;
  const double target = to.shape_factor();
  const double edge_speed = to.values[speed];
  const double slope = inverse_jacobian(residuals(interval, from, to), DualState(to, 4).shape_factor()).coeff(speed, 3);
  const auto constraint = [&](const DualState& at) -> Dual {
    return (interval.at_stagnation ? 0.0 : 1.0) * (at.shape_factor() - target) +
           1000 * slope / edge_speed * (at.values[speed] / edge_speed - 1.0);
  };
  if (!solve(interval, from, to, constraint)) to = guess;
}

}  // namespace wakeloom::panels
