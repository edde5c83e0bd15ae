#include "modules/structure/equilibrium.hpp"

namespace wakeloom::modules::structure {

// Newton's method, with a Jacobian by differences and steps within each coordinate's reach.
bool find_equilibrium(TurbineEquations& turbine, Drive drive, const AirLoads& loads,
                      const std::function<void()>& update) {
  constexpr double nudge = 1e-6;  // of a reach, like the next
  constexpr double tolerance = 1e-7;
  constexpr int most_iterations = 200;
  const std::vector<Freedom>& freedoms = turbine.freedoms();
  TurbineState& state = turbine.state;
  for (auto* part : {&state.values, &state.rates, &state.accelerations}) std::ranges::fill(*part, 0);
  state.last_step = 0;
  const bool free_rotor = turbine.skeleton().free_rotor;
  double& azimuth = free_rotor ? state.values[turbine.generator()] : drive.azimuth.value;
  azimuth = drive.azimuth.value;
  if (free_rotor) state.rates[turbine.generator()] = drive.azimuth.rate;
  const TurbineState undeflected = state;

  std::vector<Index> unknowns;
  for (std::size_t index = 0; index < freedoms.size(); ++index) {
    if (freedoms[index].stiffness > 0) unknowns.push_back(static_cast<Index>(index));
  }
  const auto count = static_cast<Index>(unknowns.size());
  Eigen::VectorXd all(freedoms.size());
  // In reaches, by each coordinate's own stiffness.
  const auto unbalanced = [&] {
    turbine.residual(drive, loads, state, all);
    Eigen::VectorXd scaled(count);
    for (Index row = 0; row < count; ++row)
      scaled[row] = all[unknowns[row]] / (freedoms[unknowns[row]].stiffness * freedoms[unknowns[row]].reach);
    return scaled;
  };
  const auto slope = [&](double& value, double reach, const Eigen::VectorXd& here) -> Eigen::VectorXd {
    const double before = std::exchange(value, value + nudge * reach);
    const Eigen::VectorXd there = unbalanced();
    value = before;
    return (here - there) / nudge;
  };
  Eigen::MatrixXd stiffness(count, count);
  LuDecomposition factors;
  Eigen::VectorXd change(count);
  double moved = infinity;  // since the Jacobian was found
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    update();
    if (count == 0) return true;
    const Eigen::VectorXd here = unbalanced();
    if (moved > 0.2 || iteration % 20 == 0) {
      for (Index column = 0; column < count; ++column)
        stiffness.col(column) = slope(state.values[unknowns[column]], freedoms[unknowns[column]].reach, here);
      factors.compute(stiffness);
      moved = 0;
    }
    factors.solve(here, change);
    if (!change.allFinite()) break;
    const double size = change.cwiseAbs().maxCoeff();
    if (size < tolerance) {
      factors.solve(slope(azimuth, 1, here), change);
      for (Index row = 0; row < count; ++row)
        state.rates[unknowns[row]] = -drive.azimuth.rate * change[row] * freedoms[unknowns[row]].reach;
      return true;
    }
    // The refitted loads may overshoot, as in stall, and half steps then break the cycle.
    const double share = std::min(iteration < 20 ? 1 : 0.5, 1 / size);
    for (Index row = 0; row < count; ++row)
      state.values[unknowns[row]] += share * change[row] * freedoms[unknowns[row]].reach;
    moved += share * size;
  }
  state = undeflected;
  return false;
}

}  // namespace wakeloom::modules::structure
