#include "registry/program/curve/balance.hpp"

#include <boost/math/tools/roots.hpp>
#include <map>

#include "registry/program/study/measure.hpp"

namespace wakeloom::curves {

std::pair<SteadyPoint, bool> Balance::solve() {
  constexpr int most_simulations = 10;
  std::map<double, double> errors;
  std::map<double, RotorLoads> modelled;
  const auto error_at = [&](double place) { return errors.empty() ? error : studies::interpolate(errors, place); };
  const auto model_at = [&](double place) {
    const auto [entry, added] = modelled.try_emplace(place);
    if (added) entry->second = model(line(place));
    return entry->second;
  };
  const auto surplus = [&](double place) {
    return model_at(place).torque + error_at(place) - line(place).state.torque;
  };
  const auto root = [&]() -> double {
    int last = length;
    while (last >= 0 && surplus(last) <= 0) --last;
    if (last < 0 || last == length) return std::max(last, 0);
    std::uintmax_t iterations = 40;
    return boost::math::tools::toms748_solve(surplus, 1.0 * last, last + 1.0,
                                             boost::math::tools::eps_tolerance<double>(24), iterations)
        .first;
  };

  double place = root();
  double thrust_error = 0;
  bool met = false;
  for (int simulation = 0; simulation < most_simulations && !met; ++simulation) {
    const SteadyPoint trial = line(place);
    const RotorLoads found = simulate(trial);
    const double expected = error_at(place);
    errors[place] = error = found.torque - model_at(place).torque;
    thrust_error = found.thrust - model_at(place).thrust;
    met = std::abs(error - expected) <= tolerance * std::max(trial.state.torque, least_torque);
    place = root();
  }
  SteadyPoint point = line(place);
  point.loads = {model_at(place).thrust + thrust_error, point.state.torque};
  return {point, met};
}

}  // namespace wakeloom::curves
