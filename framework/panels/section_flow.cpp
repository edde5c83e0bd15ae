#include "framework/panels/section_flow.hpp"

#include <algorithm>

#include "framework/core/numbers.hpp"
#include "framework/panels/plane_flow.hpp"

namespace wakeloom::panels {
namespace {

using enum LayerState::Unknown;
constexpr int surface = PlaneFlow::surface;
constexpr int nodes = PlaneFlow::nodes;

// Solves the layer and the potential flow together by Newton's method, which carries it through separation.
class CoupledFlow {
 public:
  struct Solution {
    std::vector<LayerState> states;  // none before the first
    int stagnation = 0;              // the last node that the flow passes towards the suction side
    double angle = 0;
  };

  CoupledFlow(const Outline& outline, const LayerConditions& conditions)
      : conditions_(conditions), layer_(conditions), outer_(outline) {}

  // From the solution at another angle, or from none.
  std::optional<Solution> solve(double angle, const Solution& from) {
    now_ = from;
    now_.angle = angle;
    const bool inviscid = conditions_.reynolds_number == 0;
    outer_.set_angle(angle, inviscid);
    const bool fresh = inviscid || now_.states.empty();
    if (fresh) {
      now_.states.assign(nodes, {});
      now_.stagnation = surface / 2;
      if (!set_speeds(outer_.inviscid_speeds())) return std::nullopt;
    }
    if (inviscid) return now_;
    for (int iteration = 0; iteration < 40; ++iteration) {
      march(fresh && iteration == 0);
      const double change = improve();
      if (!std::isfinite(change)) break;
      if (change < 2e-4) return now_;
    }
    return std::nullopt;
  }

  // Of the solution that was last found.
  [[nodiscard]] SectionFlow result() const {
    SectionFlow flow;
    const auto& points = outer_.points();
    const auto pressure = [&](int node) { return 1 - square(now_.states[node % surface].values[speed]); };
    const bool viscous = conditions_.reynolds_number > 0;
    PlanePoint force;
    for (int node = 0; node < surface; ++node) {
      const LayerState& state = now_.states[node];
      flow.nodes.push_back({PlaneFlow::place(node), pressure(node), viscous ? layer_.skin_friction(state) : 0,
                            state.regime != Regime::laminar});
      const PlanePoint next = points[(node + 1) % surface];
      const PlanePoint push = PlanePoint(0, 1) * (next - points[node]) * (pressure(node) + pressure(node + 1)) / 2.0;
      force += push;
      flow.coefficients.moment -= (std::conj((next + points[node]) / 2.0 - 0.25) * push).imag();
    }
    flow.coefficients.angle_of_attack = now_.angle;
    flow.coefficients.lift = (force * std::polar(1.0, -now_.angle)).imag();
    if (!viscous) return flow;

    const LayerState& last = now_.states.back();
    flow.coefficients.drag =
        2 * last.values[momentum] * std::pow(last.values[speed], (last.shape() + 5) / 2);  // Squire and Young
    for (const int end : {0, surface - 1}) {
      const int side = end == 0 ? 0 : 1;
      for (int node = end; flow.nodes[node].skin_friction < 0 && !interval(node).first; node = upstream(node)) {
        const double ahead = flow.nodes[upstream(node)].skin_friction;
        if (ahead >= 0) flow.separation[side] = x_within(node, ahead / (ahead - flow.nodes[node].skin_friction));
      }
      int node = end;
      while (now_.states[upstream(node)].regime != Regime::laminar) node = upstream(node);
      flow.transition[side] =
          x_within(node, std::min(1.0, layer_.transition(interval(node), now_.states[upstream(node)])));
    }
    return flow;
  }

 private:
  [[nodiscard]] double sign(int node) const { return node <= now_.stagnation ? -1 : 1; }
  [[nodiscard]] int upstream(int node) const { return node <= now_.stagnation ? node + 1 : node - 1; }
  // The nodes in the order of the flow.
  [[nodiscard]] int in_order(int count) const { return count <= now_.stagnation ? now_.stagnation - count : count; }
  [[nodiscard]] double x_within(int node, double share) const {
    return std::lerp(outer_.points()[upstream(node)].real(), outer_.points()[node].real(), share);
  }

  [[nodiscard]] Interval interval(int node) const {
    Interval found{std::abs(outer_.points()[node] - outer_.points()[upstream(node)])};
    found.first = node == now_.stagnation || node == now_.stagnation + 1;
    const bool suction = node <= now_.stagnation;
    if (node < surface && suction == (node < surface / 2) && x_within(node, 1) > x_within(node, 0)) {
      found.trip = (conditions_.trips[suction ? 0 : 1] - x_within(node, 0)) / (x_within(node, 1) - x_within(node, 0));
    }
    if (node == 0 || node == surface - 1) found.trip = std::min(found.trip, 1.0);
    return found;
  }

  // Finds the stagnation point nearest to the last. False if there is none in the front half.
  bool set_speeds(const Eigen::VectorXd& speeds) {
    int& node = now_.stagnation;
    while (node > surface / 4 && speeds[node] > 0) --node;
    while (node < 3 * surface / 4 && speeds[node + 1] <= 0) ++node;
    for (int index = 0; index < nodes; ++index)
      now_.states[index].values[speed] = std::max(1e-7, sign(index) * speeds[index]);
    return node > surface / 4 && node < 3 * surface / 4;
  }

  // The wake starts as both layers together.
  [[nodiscard]] std::array<Dual, 3> joined() const {
    std::array<Dual, 3> sums;
    for (const auto& [node, first] : {std::pair{0, std::size_t{0}}, {surface - 1, 4}}) {
      const auto value = [&values = now_.states[node].values, first = first](std::size_t unknown) {
        return Dual(values[unknown], first + unknown);
      };
      sums = {sums[0] + value(disturbance) * value(momentum), sums[1] + value(momentum), sums[2] + value(displacement)};
    }
    return {sums[0] / sums[1], sums[1], sums[2]};
  }

  void march(bool fresh) {
    for (int count = 0; count < nodes; ++count) {
      const int node = in_order(count);
      LayerState& state = now_.states[node];
      if (node >= surface) {
        // The dead air closes within two and a half of its thicknesses.
        const double left =
            std::max(0.0, 1 - std::abs(outer_.points()[node] - outer_.points()[surface]) / (2.5 * outer_.gap()));
        state.dead_air = outer_.gap() * square(left) * (3 - 2 * left);
      }
      if (node == surface) {
        const auto sums = joined();
        state.regime = Regime::wake;
        state.values = {sums[0].value, sums[1].value, sums[2].value,
                        (now_.states[0].values[speed] + now_.states[surface - 1].values[speed]) / 2};
      } else if (fresh) {
        layer_.start(interval(node), now_.states[upstream(node)], state);
      } else {
        layer_.correct(interval(node), now_.states[upstream(node)], state);
      }
    }
  }

  // Each change is a row of its slopes by the changes of the mass defects, and then a constant. Two of a node's
  // equations give its disturbance and momentum thickness, and the third is left for the mass defects.
  void eliminate() {
    Eigen::VectorXd defects(nodes);
    for (int node = 0; node < nodes; ++node) {
      const LayerState& state = now_.states[node];
      defects[node] = sign(node) * state.values[speed] * (state.values[displacement] + state.dead_air);
    }
    const Eigen::VectorXd speeds = outer_.inviscid_speeds() + outer_.response() * defects;
    for (int node = 0; node < nodes; ++node) {
      const LayerState& state = now_.states[node];
      auto rows = changes_.middleRows<4>(Eigen::Index{4} * node);
      rows.topRows<2>().setZero();
      rows.row(speed) << sign(node) * outer_.response().row(node), sign(node) * speeds[node] - state.values[speed];
      rows.row(displacement) = -(state.values[displacement] + state.dead_air) / state.values[speed] * rows.row(speed);
      rows(displacement, node) += sign(node) / state.values[speed];
    }
    Rows errors(3, nodes + 1);
    for (int count = 0; count < nodes; ++count) {
      const int node = in_order(count);
      const LayerState& state = now_.states[node];
      const bool joint = node == surface;
      const auto found = joint ? joined() : layer_.residuals(interval(node), now_.states[upstream(node)], state);
      const std::array ends{joint ? 0 : upstream(node), joint ? surface - 1 : node};
      errors.setZero();
      Eigen::Matrix<double, 3, 2> own;
      for (int row = 0; row < 3; ++row) {
        for (int unknown = 0; unknown < 8; ++unknown)
          errors.row(row) += found[row].slopes[unknown] * changes_.row(4 * ends[unknown / 4] + unknown % 4);
        errors(row, nodes) += found[row].value - (joint ? state.values[row] : 0);
        own.row(row) << found[row].slopes[4], found[row].slopes[5];
      }
      if (joint) {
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
  double improve() {
    eliminate();
    Eigen::VectorXd step(nodes + 1);
    step << Eigen::MatrixXd(system_.leftCols(nodes)).partialPivLu().solve(-system_.col(nodes)), 1;
    const Eigen::VectorXd all = changes_ * step;
    const auto change = [&](int node) {
      std::array<double, 4> four{};
      std::copy_n(all.begin() + Eigen::Index{4} * node, 4, four.begin());
      return four;
    };
    double share = 1;
    double sum = 0;
    for (int node = 0; node < nodes; ++node) {
      const LayerState& state = now_.states[node];
      share = std::min(share, state.safe_share(change(node)));
      sum += square(change(node)[momentum] / state.values[momentum]) +
             square(change(node)[displacement] / state.values[displacement]) + square(change(node)[speed]);
    }
    if (!std::isfinite(sum)) return infinity;
    Eigen::VectorXd speeds(nodes);
    for (int node = 0; node < nodes; ++node) {
      now_.states[node].add(change(node), share);
      speeds[node] = sign(node) * now_.states[node].values[speed];
    }
    return set_speeds(speeds) ? std::sqrt(sum / nodes) : infinity;
  }

  using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  LayerConditions conditions_;
  BoundaryLayer layer_;
  PlaneFlow outer_;
  Solution now_;
  Rows changes_ = Rows(4 * nodes, nodes + 1);
  Rows system_ = Rows(nodes, nodes + 1);
};

// In steps of at most a degree, or failing that in thirds of them, or afresh.
std::optional<CoupledFlow::Solution> reach(CoupledFlow& flow, double angle, const CoupledFlow::Solution& from) {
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
                                      std::span<const double> angles, double least_attached) {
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
      const auto found = reach(flow, angles[index], last);
      failures = found ? 0 : failures + 1;
      if (!found) continue;
      SectionFlow result = flow.result();
      if (result.separation[direction > 0 ? 0 : 1] < least_attached) break;
      results.push_back(std::move(result));
      last = *found;
      if (first.states.empty()) first = last;
    }
  }
  std::ranges::sort(results, {}, [](const SectionFlow& result) { return result.coefficients.angle_of_attack; });
  return results;
}

}  // namespace wakeloom::panels
