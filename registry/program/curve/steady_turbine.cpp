#include "registry/program/curve/steady_turbine.hpp"

#include <fmt/format.h>

#include "framework/core/parallel.hpp"
#include "framework/simulation/load_averages.hpp"
#include "registry/program/curve/remembered_files.hpp"

namespace wakeloom::curves {
namespace {

// Empty if the case leaves the module to its default.
std::string module_at(const Config& config, const std::string& key) {
  const Config* type = find_value(config, key + ".type");
  const Config* node = type != nullptr ? type : find_value(config, key);
  return node != nullptr ? node->data().text : "";
}

void set_value(Config& config, const std::string& key, const std::string& yaml) {
  replace_value(config, key, parse_config(yaml, origin_of(config, key)));
}

RotorLoads loads_in(const std::vector<Metric>& totals) {
  return {value_of(totals, "thrust"), value_of(totals, "power") / value_of(totals, "speed")};
}

}  // namespace

std::string only_rotor(const Config& config, const std::string& purpose) {
  const Config* bodies = find_child(config, "bodies");
  if (bodies == nullptr || bodies->size() != 1 || module_at(bodies->front().second, "type") != "rotor" ||
      find_child(config, "farm") != nullptr) {
    throw InputError(fmt::format("{}: bodies: {} needs one body, of the type rotor, and no farm",
                                 origin_of(config, "bodies").label(), purpose));
  }
  return bodies->front().first;
}

SteadyTurbine::SteadyTurbine(const Registry& registry, const Config& config)
    : registry_(remembering_turbines(registry)),
      config_(config),
      body_("bodies." + only_rotor(config_, "a power curve")) {
  make_steady();
  probe();
  choose_duration();
}

// Of the wind only the shape of its profile is kept.
void SteadyTurbine::make_steady() {
  const std::string type = module_at(config_, "inflow");
  const bool rough = type == "log_law" || find_value(config_, "inflow.roughness") != nullptr;
  const bool sheared = type == "power_law" || find_value(config_, "inflow.exponent") != nullptr;
  Config wind =
      parse_config(rough || sheared ? fmt::format("{{type: {}}}", rough ? "log_law" : "power_law") : "{type: uniform}",
                   origin_of(config_, "inflow"));
  for (const std::string key : {rough ? "roughness" : "exponent", "veer", "direction", "from"}) {
    const Config* value = find_value(config_, "inflow." + key);
    if (value != nullptr && (rough || sheared || key == "from")) replace_value(wind, key, *value);
  }
  if (!type.empty() && type != wind.front().second.data().text)
    notes_.push_back(fmt::format("The wind is steady: {} in place of {}.", to_line(wind), type));
  replace_value(config_, "inflow", wind);
  erase_value(config_, "output");
  erase_value(config_, body_ + ".fatigue");
  for (const char* key : {"events", "controller.start", "controller.shutdown", "controller.ramp_rate"}) {
    if (erase_value(config_, fmt::format("{}.{}", body_, key))) notes_.push_back(fmt::format("{} is left out.", key));
  }
}

// The steady states of variable_speed depend on neither its speed at the start nor the rotor's inertia.
void SteadyTurbine::probe() {
  const std::string controller = body_ + ".controller";
  const bool unnamed = find_value(config_, controller) == nullptr;
  Config config = config_;
  if (unnamed) set_value(config, controller, "variable_speed");
  if (module_at(config, controller) == "variable_speed") {
    if (find_value(config, body_ + ".speed") == nullptr) set_value(config, body_ + ".speed", "0.1");
    const std::string structure = module_at(config, body_ + ".structure");
    if (structure.empty() || structure == "rigid") set_value(config, body_ + ".structure.rotor_inertia", "1e12");
  }
  set_value(config, "inflow.speed", "1");
  erase_value(config, "time");
  try {
    probe_ = assemble(registry_, config);
  } catch (const InputError& error) {
    if (!unnamed || std::string_view(error.what()).find(controller) == std::string_view::npos) throw;
    throw InputError(fmt::format(
        "{}\nThe turbine's limits are neither in the case nor in a file of the turbine. Give controller: {{type: "
        "variable_speed, rated_speed: ..., rated_power: ...}}, or controller: fixed for one speed and pitch.",
        error.what()));
  }
  turbine_ = dynamic_cast<const RegulatedTurbine*>(rotor().body.get());
  regulation_ = turbine_->regulation();
  for (const TurbineFiles& files : probe_.turbine_files) {
    for (const std::string& part : files.left_out)
      notes_.push_back(fmt::format("Left out of the turbine's files: {}.", part));
  }
  if (!probe_.simulation->setup().varying.empty()) {
    const std::string& key = probe_.simulation->setup().varying.front().key;
    throw InputError(fmt::format("{}: {}: changes with time, and a power curve is steady; give one value",
                                 origin_of(config_, key).label(), key));
  }
  if (!regulation_.controlled && value_of(rotor().totals, "speed") == 0) {
    throw InputError(fmt::format("{}: {}.speed: a parked rotor has no power curve; give its speed, or a controller",
                                 origin_of(config_, body_ + ".speed").label(), body_));
  }
}

// Momentum theory starts in balance, and a structure in its equilibrium. A duration in seconds cannot suit all winds.
void SteadyTurbine::choose_duration() {
  const std::string structure = module_at(config_, body_ + ".structure");
  if (structure == "modal") set_value(config_, body_ + ".structure.settling_time", "0");
  const std::string end = module_at(config_, "time.end");
  if (costly() && (end == "converged" || end.ends_with("rev"))) return;
  for (const char* key : {"time.end", "time.average", "time.limit", "time.tolerance"}) erase_value(config_, key);
  if (costly() && !end.empty()) notes_.emplace_back("time.end is automatic, since it is neither converged nor in rev.");
  if (costly()) return;
  // Equal blades repeat each other's loads.
  const bool equal = find_value(config_, body_ + ".pitch_offsets") == nullptr &&
                     find_value(config_, body_ + ".blade_lengths") == nullptr;
  const bool rigid = structure.empty() || structure == "rigid";
  const double period = rigid && equal ? 360.0 / static_cast<double>(rotor().pose.blades) : 360;
  set_value(config_, "time.end", fmt::format("{} deg", rigid ? period + 30 : 3 * period));
  set_value(config_, "time.average", fmt::format("{} deg", period));
}

Config SteadyTurbine::case_at(const SteadyPoint& point) const {
  Config config = config_;
  set_value(config, "inflow.speed", fmt::format("{}", point.wind));
  if (!regulation_.controlled) return config;
  set_value(config, body_ + ".speed", fmt::format("{}", point.state.speed));
  set_value(config, body_ + ".pitch", fmt::format("{} rad", point.state.pitch));
  return config;
}

RotorLoads SteadyTurbine::momentum_loads(const SteadyPoint& point) const {
  return turbine_->momentum_loads(rotor().ambient.fluid, point.wind, point.state.speed, point.state.pitch);
}

void SteadyTurbine::warn(const std::string& warning) {
  const std::scoped_lock lock(mutex_);
  warnings_.insert(warning);
}

RotorLoads SteadyTurbine::simulate(const SteadyPoint& point) {
  Config config = case_at(point);
  set_value(config, body_ + ".controller", "fixed");
  const auto simulation = assemble(registry_, config, Ranks::alone(), IdleKeys::left_out).simulation;
  LoadAverages averages(simulation->bodies().front());
  try {
    for (simulation->step(); !simulation->finished(); averages.add(simulation->clock())) simulation->step();
  } catch (const Diverged& error) {
    throw Diverged(fmt::format("at {:.4g} m/s: {}", point.wind, error.what()));
  }
  ++runs_;
  for (const std::string& warning : simulation->log().warnings()) warn(warning);
  return loads_in(averages.totals(averages.start_of(simulation->averaging(0).length)));
}

// Until the means over two stretches of eight revolutions agree, and a wake has had time to grow to 12 D.
SteadyPoint SteadyTurbine::run_controller(const SteadyPoint& start) {
  constexpr int most_stretches = 30;
  const double stretch = 8 * 2 * pi / value_of(rotor().totals, "speed");
  const double earliest = costly() ? 12 * rotor().body->traits().diameter / start.wind : 0;
  Config config = case_at(start);
  set_value(config, "time", fmt::format("{{end: {}}}", earliest + most_stretches * stretch));
  if (const Config* step = find_value(config_, "time.step")) replace_value(config, "time.step", *step);
  const auto simulation = assemble(registry_, config).simulation;
  LoadAverages averages(simulation->bodies().front());
  SteadyPoint point = start;
  bool settled = false;
  simulation->step();
  for (int count = 1; !settled && !simulation->finished(); ++count) {
    while (!simulation->finished() && simulation->clock().time < earliest + count * stretch) {
      simulation->step();
      averages.add(simulation->clock());
    }
    const SteadyPoint last = point;
    const std::vector<Metric> totals = averages.totals(averages.start_of(stretch));
    point.loads = loads_in(totals);
    point.state = {value_of(totals, "speed"), value_of(totals, "pitch") * degree, point.loads.torque};
    settled = count > 1 && std::abs(point.state.speed / last.state.speed - 1) < 1e-3 &&
              std::abs(point.loads.thrust / last.loads.thrust - 1) < 3e-3;
  }
  ++runs_;
  for (const std::string& warning : simulation->log().warnings()) warn(warning);
  if (!settled)
    warn(fmt::format("the controller did not settle at {:.4g} m/s, so that row is a late mean", start.wind));
  return point;
}

// The model's slopes take the last step, so the result errs by only a part of the tolerance.
SteadyPoint SteadyTurbine::balance(const std::function<SteadyPoint(double)>& line, int length, double& error) {
  Balance search{.line = line,
                 .length = length,
                 .model = std::bind_front(&SteadyTurbine::momentum_loads, this),
                 .simulate = std::bind_front(&SteadyTurbine::simulate, this),
                 .tolerance = costly() ? 0.01 : 0.003,
                 .least_torque = 0.05 * regulation_.steady_states.back().torque,
                 .error = error};
  const auto [point, met] = search.solve();
  if (!met)
    warn(fmt::format("the rotor's torque did not meet the generator's at {:.4g} m/s, so that row is a guess",
                     point.wind));
  error = search.error;
  return point;
}

std::vector<SteadyPoint> SteadyTurbine::at(const std::vector<double>& winds,
                                           const std::function<void(const SteadyPoint&)>& found) {
  const std::vector<OperatingPoint>& states = regulation_.steady_states;
  const auto find = [&](double wind, const OperatingPoint& near, double& error) -> SteadyPoint {
    if (!regulation_.controlled) return {wind, near, simulate({wind})};
    if (states.empty()) return run_controller({wind, near});
    const auto line = [&](double place) -> SteadyPoint {
      const std::size_t first = std::min(static_cast<std::size_t>(place), states.size() - 2);
      const auto at = [&](double OperatingPoint::* value) {
        return std::lerp(states[first].*value, states[first + 1].*value, place - static_cast<double>(first));
      };
      return {wind, {at(&OperatingPoint::speed), at(&OperatingPoint::pitch), at(&OperatingPoint::torque)}};
    };
    return balance(line, static_cast<int>(states.size()) - 1, error);
  };
  OperatingPoint near{value_of(rotor().totals, "speed"), value_of(rotor().totals, "pitch") * degree};
  std::vector<SteadyPoint> points(winds.size());
  if (!costly() && (!states.empty() || !regulation_.controlled)) {
    parallel_for(winds.size(), [&](std::size_t index) {
      double error = 0;
      points[index] = find(winds[index], near, error);
    });
    return points;
  }
  double error = 0;
  for (std::size_t index = 0; index < winds.size(); ++index) {
    points[index] = find(winds[index], near, error);
    near = points[index].state;
    if (found) found(points[index]);
  }
  return points;
}

// The line is a falling wind, from a tip-speed ratio of 2 to one of 20. Rated power is first reached at its far end.
std::optional<SteadyPoint> SteadyTurbine::rated() {
  const std::vector<OperatingPoint>& states = regulation_.steady_states;
  if (states.empty()) return std::nullopt;
  const OperatingPoint knee =
      std::ranges::max(states, {}, [](const auto& state) { return state.speed * state.torque; });
  constexpr int length = 60;
  const double tip_speed = knee.speed * rotor().body->traits().volume.radius;
  double error = 0;
  return balance([&](double place) { return SteadyPoint{tip_speed / 2 * std::pow(0.1, place / length), knee}; }, length,
                 error);
}

}  // namespace wakeloom::curves
