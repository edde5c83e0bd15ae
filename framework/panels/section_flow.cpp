#include "framework/panels/section_flow.hpp"

#include <algorithm>

#include "framework/core/linear_algebra.hpp"
#include "framework/core/numbers.hpp"
#include "framework/panels/plane_flow.hpp"

namespace wakeloom::panels {
namespace {

using enum LayerState::Unknown;
constexpr int surface = PlaneFlow::surface;
constexpr int nodes = PlaneFlow::nodes;

// Simultaneous viscous-inviscid coupling (Drela 1989): Newton's method solves the boundary layer and the potential flow
// together, which avoids the Goldstein singularity at separation.
class CoupledFlow {
 public:
  struct Solution {
    std::vector<LayerState> states;  // none before the first
    int stagnation = 0;              // the last node that the flow passes towards the suction side
    double angle = 0;
  };

  CoupledFlow(const Outline& outline, const LayerConditions& conditions)
      : conditions_(conditions), layer_(conditions), inviscid_(outline) {}

  // From the solution at another angle, or from none.
  std::optional<Solution> solve(double angle, const Solution& from) {
    solution_ = from;
    solution_.angle = angle;
    const bool inviscid = conditions_.reynolds_number == 0;
    inviscid_.set_angle(angle, inviscid);
    const bool cold_start = inviscid || solution_.states.empty();
    if (cold_start) {
      solution_.states.assign(nodes, {});
      solution_.stagnation = surface / 2;
      if (!set_speeds(inviscid_.inviscid_speeds())) return std::nullopt;
    }
    if (inviscid) return solution_;
    for (int iteration = 0; iteration < 40; ++iteration) {
      march(cold_start && iteration == 0);
      const double change = newton_step();
      if (!std::isfinite(change)) break;
      if (change < 2e-4) return solution_;
    }
    return std::nullopt;
  }

  // Of the solution that was last found.
  [[nodiscard]] SectionFlow result() const {
    SectionFlow flow;
    const auto& points = inviscid_.points();
    const auto pressure = [&](int node) { return 1 - square(solution_.states[node % surface].values[speed]); };
    const bool viscous = conditions_.reynolds_number > 0;
    PlanePoint force;
    for (int node = 0; node < surface; ++node) {
      const LayerState& state = solution_.states[node];
      flow.nodes.push_back({PlaneFlow::place(node), pressure(node), viscous ? layer_.skin_friction(state) : 0,
                            state.regime != Regime::laminar});
      const PlanePoint next = points[(node + 1) % surface];
      const PlanePoint panel_force =
          PlanePoint(0, 1) * (next - points[node]) * (pressure(node) + pressure(node + 1)) / 2.0;
      force += panel_force;
      flow.coefficients.moment -= (std::conj((next + points[node]) / 2.0 - 0.25) * panel_force).imag();
    }
    flow.coefficients.angle_of_attack = solution_.angle;
    flow.coefficients.lift = (force * std::polar(1.0, -solution_.angle)).imag();
    if (!viscous) return flow;

    const LayerState& last = solution_.states.back();
    flow.coefficients.drag = 2 * last.values[momentum] *
                             std::pow(last.values[speed], (last.shape_factor() + 5) / 2);  // Squire and Young (1938)
    for (const int end : {0, surface - 1}) {
      const int side = end == 0 ? 0 : 1;
      for (int node = end; flow.nodes[node].skin_friction < 0 && !interval(node).at_stagnation; node = upstream(node)) {
        const double ahead = flow.nodes[upstream(node)].skin_friction;
        if (ahead >= 0) flow.separation[side] = x_within(node, ahead / (ahead - flow.nodes[node].skin_friction));
      }
      int node = end;
      while (solution_.states[upstream(node)].regime != Regime::laminar) node = upstream(node);
      flow.transition[side] =
          x_within(node, std::min(1.0, layer_.transition(interval(node), solution_.states[upstream(node)])));
    }
    return flow;
  }

 private:
  [[nodiscard]] double sign(int node) const { return node <= solution_.stagnation ? -1 : 1; }
  [[nodiscard]] int upstream(int node) const { return node <= solution_.stagnation ? node + 1 : node - 1; }
  // The nodes in the order of the flow.
  [[nodiscard]] int in_order(int count) const {
    return count <= solution_.stagnation ? solution_.stagnation - count : count;
  }
  [[nodiscard]] double x_within(int node, double fraction) const {
    return std::lerp(inviscid_.points()[upstream(node)].real(), inviscid_.points()[node].real(), fraction);
  }

  [[nodiscard]] Interval interval(int node) const {
    Interval found{std::abs(inviscid_.points()[node] - inviscid_.points()[upstream(node)])};
    found.at_stagnation = node == solution_.stagnation || node == solution_.stagnation + 1;
    const bool suction = node <= solution_.stagnation;
    if (node < surface && suction == (node < surface / 2) && x_within(node, 1) > x_within(node, 0)) {
      found.trip = (conditions_.trips[suction ? 0 : 1] - x_within(node, 0)) / (x_within(node, 1) - x_within(node, 0));
    }
    if (node == 0 || node == surface - 1) found.trip = std::min(found.trip, 1.0);
    return found;
  }

  // Finds the stagnation point nearest to the last. False if there is none in the front half.
  bool set_speeds(const Eigen::VectorXd& speeds) {
    int& node = solution_.stagnation;
    while (node > surface / 4 && speeds[node] > 0) --node;
    while (node < 3 * surface / 4 && speeds[node + 1] <= 0) ++node;
    for (int index = 0; index < nodes; ++index)
      solution_.states[index].values[speed] = std::max(1e-7, sign(index) * speeds[index]);
    return node > surface / 4 && node < 3 * surface / 4;
  }

  // The state at the start of the wake, with its derivatives by the unknowns at the two sides of the trailing edge. The
  // thicknesses add up, and the stress is the mean weighted by the momentum thicknesses.
  [[nodiscard]] std::array<Residual, 3> merged_layers() const {
    const std::array sides{solution_.states[0].values, solution_.states[surface - 1].values};
    const double theta = sides[0][momentum] + sides[1][momentum];
    const double stress =
        (sides[0][disturbance] * sides[0][momentum] + sides[1][disturbance] * sides[1][momentum]) / theta;
    std::array<Residual, 3> merged{{{stress}, {theta}, {sides[0][displacement] + sides[1][displacement]}}};
    for (std::size_t side = 0; side < 2; ++side) {
      merged[disturbance].derivatives[4 * side + disturbance] = sides[side][momentum] / theta;
      merged[disturbance].derivatives[4 * side + momentum] = (sides[side][disturbance] - stress) / theta;
      merged[momentum].derivatives[4 * side + momentum] = 1;
      merged[displacement].derivatives[4 * side + displacement] = 1;
    }
    return merged;
  }

  void march(bool cold_start) {
    for (int count = 0; count < nodes; ++count) {
      const int node = in_order(count);
      LayerState& state = solution_.states[node];
      if (node >= surface) {
        // The dead-air region closes within 2.5 trailing-edge thicknesses (Drela 1989).
        const double left = std::max(
            0.0, 1 - std::abs(inviscid_.points()[node] - inviscid_.points()[surface]) / (2.5 * inviscid_.gap()));
        state.dead_air = inviscid_.gap() * square(left) * (3 - 2 * left);
      }
      if (node == surface) {
        const auto sums = merged_layers();
        state.regime = Regime::wake;
        state.values = {sums[0].value, sums[1].value, sums[2].value,
                        (solution_.states[0].values[speed] + solution_.states[surface - 1].values[speed]) / 2};
      } else if (cold_start) {
        layer_.march(interval(node), solution_.states[upstream(node)], state);
      } else {
        layer_.march_mixed(interval(node), solution_.states[upstream(node)], state);
      }
    }
  }

  // Reduces the Newton system to the mass defects m = ue delta*. Each row of `changes_` holds an unknown's derivatives
  // by the changes of m, and then a constant. Two of a node's equations give its disturbance and momentum thickness,
  // and the third goes into `system_`.
  void eliminate() {
    Eigen::VectorXd defects(nodes);
    for (int node = 0; node < nodes; ++node) {
      const LayerState& state = solution_.states[node];
      defects[node] = sign(node) * state.values[speed] * (state.values[displacement] + state.dead_air);
    }
    const Eigen::VectorXd speeds = inviscid_.inviscid_speeds() + matrix_vector_product(inviscid_.response(), defects);
    for (int node = 0; node < nodes; ++node) {
      const LayerState& state = solution_.states[node];
      auto rows = changes_.middleRows<4>(Eigen::Index{4} * node);
      rows.topRows<2>().setZero();
      rows.row(speed) << sign(node) * inviscid_.response().row(node), sign(node) * speeds[node] - state.values[speed];
      rows.row(displacement) = -(state.values[displacement] + state.dead_air) / state.values[speed] * rows.row(speed);
      rows(displacement, node) += sign(node) / state.values[speed];
    }
    Rows errors(3, nodes + 1);
    for (int count = 0; count < nodes; ++count) {
      const int node = in_order(count);
      const LayerState& state = solution_.states[node];
      const bool wake_start = node == surface;
      const auto found =
          wake_start ? merged_layers() : layer_.residuals(interval(node), solution_.states[upstream(node)], state);
      const std::array ends{wake_start ? 0 : upstream(node), wake_start ? surface - 1 : node};
      errors.setZero();
      Eigen::Matrix<double, 3, 2> own;
      for (int row = 0; row < 3; ++row) {
        for (int unknown = 0; unknown < 8; ++unknown)
          errors.row(row) += found[row].derivatives[unknown] * changes_.row(4 * ends[unknown / 4] + unknown % 4);
        errors(row, nodes) += found[row].value - (wake_start ? state.values[row] : 0);
        own.row(row) << found[row].derivatives[4], found[row].derivatives[5];
      }
      if (wake_start) {
        own << -1, 0, 0, -1, 0, 0;
        errors.row(2) -= changes_.row(4 * node + displacement);
      }
      auto rows = changes_.middleRows<2>(Eigen::Index{4} * node);
      rows = Eigen::Matrix2d(-own.topRows<2>().inverse()).lazyProduct(errors.topRows<2>());
      system_.row(node) = errors.row(2) + own.row(2).lazyProduct(rows);
      system_.row(node) /= system_.row(node).head(nodes).cwiseAbs().maxCoeff();
    }
  }

  // Returns the root mean square of the relative changes.
  double newton_step() {
    eliminate();
    Eigen::VectorXd step(nodes + 1);
    factors_.compute(system_.leftCols(nodes));
    factors_.solve(-system_.col(nodes), step.head(nodes));
    step[nodes] = 1;
    const Eigen::VectorXd all = changes_.lazyProduct(step);
    const auto change = [&](int node) {
      std::array<double, 4> four{};
      std::copy_n(all.begin() + Eigen::Index{4} * node, 4, four.begin());
      return four;
    };
    double fraction = 1;
    double sum = 0;
    for (int node = 0; node < nodes; ++node) {
      const LayerState& state = solution_.states[node];
      fraction = std::min(fraction, state.relaxation_factor(change(node)));
      sum += square(change(node)[momentum] / state.values[momentum]) +
             square(change(node)[displacement] / state.values[displacement]) + square(change(node)[speed]);
    }
    if (!std::isfinite(sum)) return infinity;
    Eigen::VectorXd speeds(nodes);
    for (int node = 0; node < nodes; ++node) {
      solution_.states[node].add(change(node), fraction);
      speeds[node] = sign(node) * solution_.states[node].values[speed];
    }
    return set_speeds(speeds) ? std::sqrt(sum / nodes) : infinity;
  }

  using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  LayerConditions conditions_;
  BoundaryLayer layer_;
  PlaneFlow inviscid_;
  Solution solution_;
  Rows changes_ = Rows(4 * nodes, nodes + 1);
  Rows system_ = Rows(nodes, nodes + 1);
  LuDecomposition factors_;
};

// Continuation in the angle: in steps of at most a degree, failing that in thirds of those, and last from a cold start.
std::optional<CoupledFlow::Solution> continue_to(CoupledFlow& flow, double angle, const CoupledFlow::Solution& from) {
  for (const int finer : {1, 3}) {
    if (from.states.empty()) break;
    const int steps = finer * std::max(1, static_cast<int>(std::ceil(std::abs(angle - from.angle) / degree - 1e-6)));
    std::optional found = from;
    for (int step = 1; step <= steps && found; ++step)
      found = flow.solve(std::lerp(from.angle, angle, static_cast<double>(step) / steps), *found);
    if (found) return found;
  }
  return flow.solve(angle, {});
}

}  // namespace

std::vector<SectionFlow> sweep_angles(const Outline& outline, const LayerConditions& conditions,
                                      std::span<const double> angles, double earliest_separation) {
  CoupledFlow flow(outline, conditions);
  std::vector<SectionFlow> results;
  const auto middle =
      std::ranges::min_element(angles, {}, [](double angle) { return std::abs(angle); }) - angles.begin();
  CoupledFlow::Solution first;
  for (const int direction : {1, -1}) {
    CoupledFlow::Solution last = first;
    int failures = 0;
    for (auto index = direction > 0 ? middle : middle - 1; index >= 0 && index < std::ssize(angles) && failures < 3;
         index += direction) {
      const auto found = continue_to(flow, angles[index], last);
      failures = found ? 0 : failures + 1;
      if (!found) continue;
      SectionFlow result = flow.result();
      if (result.separation[direction > 0 ? 0 : 1] < earliest_separation) break;
      results.push_back(std::move(result));
      last = *found;
      if (first.states.empty()) first = last;
    }
  }
  std::ranges::sort(results, {}, [](const SectionFlow& result) { return result.coefficients.angle_of_attack; });
  return results;
}

}  // namespace wakeloom::panels
