#include "modules/controller/tuning.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>
#include "framework/core/errors.hpp"

namespace wakeloom::modules::controller {

Tuning::Tuning(const Plant& plant, const Limits& limits) : limits_(limits) {
  find_gain(plant);
  fit_sensitivity(plant);
  find_light_wind_pitch(plant);
  find_shaved_pitch(plant);
}

void Tuning::find_gain(const Plant& plant) {
  double best = 0;
  const auto try_ratio = [&](double ratio) {
    const double wind = limits_.rated_speed * plant.radius / ratio;
    const double torque = plant.torque(wind, limits_.rated_speed, limits_.min_pitch, 0);
    if (torque / cube(wind) <= best) return;
    best = torque / cube(wind);
    tip_speed_ratio_ = ratio;
    gain = torque / square(limits_.rated_speed);
  };
  if (limits_.tip_speed_ratio) try_ratio(*limits_.tip_speed_ratio);
  for (int tenths = 15; tenths <= 160 && !limits_.tip_speed_ratio; ++tenths) try_ratio(tenths / 10.0);
  if (best > 0) return;
  throw KeyError(limits_.tip_speed_ratio ? "tip_speed_ratio" : "min_pitch",
                 "the rotor gives no power at this setting, so the controller cannot tune itself; check it, and the "
                 "blade's polars");
}

// At min_speed a light wind raises the tip-speed ratio above its optimum, and the blades feather to the pitch of most
// power (Abbas et al. 2022). The generator's torque serves as the wind estimate: it includes other turbines' wakes,
// and the pitch does not feed back on it, since the torque is stationary there.
void Tuning::find_light_wind_pitch(const Plant& plant) {
  light_wind_pitch = {{0}, {limits_.min_pitch}};
  if (!limits_.pitch_schedule || limits_.min_speed == 0) return;
  for (int fall = 1; fall <= 40 && light_wind_pitch.grid.back() < 1; ++fall) {
    const double wind = limits_.min_speed * plant.radius / tip_speed_ratio_ * std::pow(0.95, fall);
    const auto [pitch, negative_torque] = boost::math::tools::brent_find_minima(
        [&](double tried) { return -plant.torque(wind, limits_.min_speed, tried, 0); }, limits_.min_pitch,
        limits_.min_pitch + 15 * degree, 14);
    const double shortfall = 1 + negative_torque / optimal_torque(limits_.min_speed);
    if (shortfall > light_wind_pitch.grid.back()) light_wind_pitch.add(shortfall, pitch);
  }
}

// Follows the steady states at the limit of thrust through a rising wind, up to rated torque.
void Tuning::find_shaved_pitch(const Plant& plant) {
  shaved_pitch = {{0}, {limits_.min_pitch}};
  if (limits_.peak_shaving == 1) return;
  const auto rated = rated_wind(
      plant.radius, [&](double wind) { return plant.as_built(wind, limits_.rated_speed, limits_.min_pitch).torque; });
  if (!rated) return;
  const double limit = limits_.peak_shaving * plant.as_built(*rated, limits_.rated_speed, limits_.min_pitch).thrust;
  const auto at_limit = [&](double wind, double speed) {
    const auto excess = [&](double pitch) { return plant.as_built(wind, speed, pitch).thrust - limit; };
    double pitch = limits_.min_pitch;
    if (excess(pitch) > 0 && excess(pi / 2) < 0) {
      std::uintmax_t iterations = 30;
      pitch = boost::math::tools::toms748_solve(excess, pitch, pi / 2, boost::math::tools::eps_tolerance<double>(14),
                                                iterations)
                  .second;
    }
    return OperatingPoint{speed, pitch, plant.as_built(wind, speed, pitch).torque};
  };
  const auto allowed = [&](double speed) { return std::clamp(speed, limits_.min_speed, limits_.rated_speed); };
  Curve at_rated_speed{{0}, {limits_.min_pitch}};
  for (int percent = 60; percent <= 200 && at_rated_speed.grid.back() < limits_.rated_torque; percent += 2) {
    const double wind = *rated * percent / 100;
    OperatingPoint point = at_limit(wind, limits_.rated_speed);
    if (point.torque > at_rated_speed.grid.back()) at_rated_speed.add(point.torque, point.pitch);
    point = at_limit(wind, allowed(tip_speed_ratio_ * wind / plant.radius));
    for (int pass = 0; pass < 3; ++pass) point = at_limit(wind, allowed(std::sqrt(std::max(0.0, point.torque) / gain)));
    if (point.torque > shaved_pitch.grid.back() && point.torque < limits_.rated_torque)
      shaved_pitch.add(point.torque, point.pitch);
  }
  // The torque may reach its limit before the speed does, and the last pitch has to serve until both have. Above rated
  // power the floor stays there, and so leaves the pitch loop alone.
  shaved_pitch.add(limits_.rated_torque, std::max(shaved_pitch.values.back(), at_rated_speed.at(limits_.rated_torque)));
}

double Tuning::torque_at_shaved(double pitch) const {
  return pitch > limits_.min_pitch ? Curve{shaved_pitch.values, shaved_pitch.grid}.at(pitch) : 0;
}

// The lowest wind that gives rated torque.
std::optional<double> Tuning::rated_wind(double radius, const std::function<double(double wind)>& torque) const {
  const auto excess = [&](double wind) { return torque(wind) - limits_.rated_torque; };
  for (int rise = 0; rise < 65; ++rise) {
    const double wind = limits_.rated_speed * radius / 20 * std::pow(1.05, rise);
    const double above = excess(wind);
    if (above > 0) return std::lerp(wind, wind / 1.05, std::min(1.0, above / (above - excess(wind / 1.05))));
  }
  return std::nullopt;
}

// For gain scheduling: a linear fit of -dQ / dpitch along rated power. The wake is frozen, since it is slower than the
// loop (Jonkman et al. 2009).
void Tuning::fit_sensitivity(const Plant& plant) {
  std::array<double, 2> found{};
  const std::array pitches{limits_.min_pitch + 6 * degree, limits_.min_pitch + 18 * degree};
  for (std::size_t index = 0; index < pitches.size(); ++index) {
    const auto wind = rated_wind(
        plant.radius, [&](double tried) { return plant.torque(tried, limits_.rated_speed, pitches[index], 0); });
    if (!wind)
      throw KeyError("rated_power",
                     "the rotor does not reach it at rated_speed in any wind; lower it, or raise the speed");
    found[index] = (plant.torque(*wind, limits_.rated_speed, pitches[index], -degree) -
                    plant.torque(*wind, limits_.rated_speed, pitches[index], degree)) /
                   (2 * degree);
  }
  if (found[1] <= 0) {
    throw KeyError(
        "rated_power",
        "at this power the blades are stalled, and feathering does not lower it; lower it, or raise rated_speed");
  }
  const double slope = std::max(0.0, (found[1] - found[0]) / (pitches[1] - pitches[0]));
  sensitivity_ = {found[1] - slope * pitches[1], slope};
  least_sensitivity_ = found[1] / 4;
}

// Idling below min_speed; at that speed; along k speed^2; at rated speed; and at rated power. With 60 pieces the
// parabola errs by under 0.1 % of the torque from a quarter of rated speed on.
std::vector<OperatingPoint> Tuning::steady_states() const {
  constexpr int pieces = 60;
  std::vector<OperatingPoint> states;
  if (limits_.min_speed > 0) {
    states.push_back({limits_.min_speed / 10, light_wind_pitch.at(1), 0});
    for (int piece = pieces; piece > 0; --piece) {
      const double shortfall = static_cast<double>(piece) / pieces;
      states.push_back(
          {limits_.min_speed, light_wind_pitch.at(shortfall), (1 - shortfall) * optimal_torque(limits_.min_speed)});
    }
  }
  const auto add = [&](double speed, double torque) { states.push_back({speed, shaved_pitch.at(torque), torque}); };
  const double slowest = limits_.min_speed > 0 ? limits_.min_speed : limits_.rated_speed / 100;
  for (int piece = 0; piece <= pieces; ++piece) {
    const double speed = std::lerp(slowest, limits_.rated_speed, static_cast<double>(piece) / pieces);
    add(speed, optimal_torque(speed));
  }
  const double least = optimal_torque(limits_.rated_speed);
  for (int piece = 1; piece <= pieces / 4 && least < limits_.rated_torque; ++piece)
    add(limits_.rated_speed, std::lerp(least, limits_.rated_torque, 4.0 * piece / pieces));
  const double first = states.back().pitch;
  for (int piece = 1; piece <= pieces; ++piece)
    states.push_back({limits_.rated_speed, std::lerp(first, pi / 2, 1.0 * piece / pieces), limits_.rated_torque});
  return states;
}

}  // namespace wakeloom::modules::controller
