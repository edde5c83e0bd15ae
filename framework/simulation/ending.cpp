// How a Simulation starts, when it ends, and what its results average.
#include <fmt/format.h>

#include "framework/simulation/guards.hpp"
#include "framework/simulation/simulation.hpp"

namespace wakeloom {

namespace {

// Why momentum theory has no wake for this body; null if it has.
const char* against_momentum_wake(const BodyState& state) {
  const BodyTraits& traits = state.body->traits();
  const Vec3& wind = state.ambient.wind;
  if (!traits.axial || traits.propels || state.pose.blades == 0) return "is no turbine with its shaft along the wind";
  if (!state.body->model().traits().follows_polars) return "has a model that does not follow the sections' polars";
  if (dot(wind, traits.volume.axis) <= 0.7 * norm(wind)) return "does not face the wind within 45 degrees";
  const double tip_speed = std::abs(dot(state.pose.sections.front().spin, traits.volume.axis)) * traits.volume.radius;
  return tip_speed < 2 * norm(wind) ? "starts with a tip-speed ratio below 2" : nullptr;
}

}  // namespace

void Simulation::choose_start(Scene& scene) const {
  const TimeSettings& time = case_.time;
  std::string obstacle;
  for (const BodyState& state : bodies_) {
    if (const char* reason = against_momentum_wake(state)) obstacle = fmt::format("{} {}", state.name, reason);
  }
  if (!site_ || site_->hovers()) obstacle = "there is no wind to carry a wake";
  if (site_ && site_->farthest_waked()) obstacle = "one body stands in the wake of another";
  if (!wake().traits().takes_prescribed_start) obstacle = "this wake has no particles";
  if (time.start == "prescribed" && !obstacle.empty())
    throw KeyError("time.start", fmt::format("cannot be prescribed, since {}; use rest", obstacle));
  scene.steady = !farm_ && case_.inflow->steady() && case_.varying.empty() && scene.vortices.empty() &&
                 std::ranges::all_of(scene.bodies, [](const WakeSource& body) { return body.traits->steady; });
  if (time.start == "prescribed") scene.start = Start::prescribed;
  if (time.start == "auto" && obstacle.empty() && !time.end) scene.start = Start::prescribed_if_quick;
}

double Simulation::longest_revolution() const {
  double longest = 0;
  for (const BodyState& state : bodies_) longest = std::max(longest, state.body->traits().revolution.value_or(0));
  return longest;
}

void Simulation::choose_end(std::span<const Vec3> probes, std::optional<double> quick_start) {
  const TimeSettings& time = case_.time;
  if (site_) timeline_ = std::make_unique<Timeline>(case_, *site_, probes, quick_start);
  if (until_settled() && !site_)
    throw KeyError("time.end", "converged watches the loads, and there is no body; give a time");
  const double automatic = timeline_ ? timeline_->automatic_end() : infinity;
  end_ = latest_end_ = until_settled() ? time.limit.value_or(4 * automatic) : time.end.value_or(automatic);
  if (std::isinf(end_))
    throw KeyError(until_settled() ? "time.limit" : "time.end",
                   "missing; without a body in motion nothing suggests a duration");
  if (!site_) return;
  const double period = timeline_->longest_period() > 0 ? timeline_->longest_period() : longest_revolution();
  const double transit_time = std::min(end_, site_->reference().diameter / 2 / site_->speed());
  settling_ =
      std::make_unique<Settling>(std::max(body_step_, time.average.value_or(period > 0 ? period : transit_time)));
}

// Whole revolutions matter little in a flow that never repeats, and without them a later end keeps the start.
double Simulation::analyses_window() const {
  if (!timeline_) return 0;
  const double revolution = std::min(end_, site_->reference().revolution.value_or(0));
  if (!timeline_->changing(end_)) return revolution;
  if (until_settled() && !timeline_->irregular()) return std::min(end_, settling_->window());
  return timeline_->longest_period() > 0 ? timeline_->settled_periods(end_, 0).length : timeline_->settled_length(end_);
}

Averaging Simulation::averaging(std::size_t body, std::optional<double> revolution) const {
  if (!revolution) revolution = bodies_[body].body->traits().revolution;
  const double revolution_time = revolution.value_or(longest_revolution());
  const double period = timeline_->longest_period() > 0 ? timeline_->longest_period() : revolution_time;
  if (case_.time.average) return {*case_.time.average, period};
  if (std::isfinite(settled_end_)) return {period, period};
  if (timeline_->changing(clock_.time) || fluctuates()) return timeline_->settled_periods(clock_.time, revolution_time);
  return {revolution_time, revolution_time};
}

Settling::Change Simulation::change_since(double time) const {
  return settling_->change(bodies_, site_->speed(), time);
}

// Loads may fluctuate in steady conditions too, as when a wake breaks down close to its rotor.
bool Simulation::fluctuates() const {
  if (clock_.time < timeline_->automatic_end() / 2) return false;
  const Settling::Change change = change_since(clock_.time - timeline_->time_in_last_conditions(clock_.time));
  return change.share > settled_share && !change.one_way;
}

// A run that ends when converged goes on for as long as its results average, so that they hold only settled loads.
void Simulation::watch_loads() {
  if (!settling_ || clock_.step == 0) return;
  const bool closed = settling_->add(clock_, bodies_);
  if (closed && until_settled() && std::isinf(settled_end_) &&
      change_since(timeline_->last_disturbance()).share <= case_.time.tolerance) {
    double window = std::max(settling_->window(), case_.time.average.value_or(0));
    for (const auto& analysis : case_.output.analyses) window = std::max(window, analysis.module->window());
    settled_end_ = clock_.time + window;
    end_ = std::min(end_, settled_end_);
  }
  if (finished()) judge_end();
}

void Simulation::judge_end() {
  if (!settling_) return;
  if (const auto table = timeline_->table_not_reached(clock_.time)) {
    log_.warn("time.end.table", fmt::format("the run ended before the first change in {}; raise time.end", *table));
  }
  const double duration = timeline_->time_in_last_conditions(clock_.time);
  if (until_settled()) {
    if (std::isfinite(settled_end_)) return;
    const Settling::Change change = change_since(timeline_->last_disturbance());
    log_.warn("time.end",
              fmt::format("the loads had not settled to time.tolerance by time.limit{}; raise one of them, or "
                          "time.average if the loads fluctuate",
                          change.load.empty() ? ""
                                              : fmt::format(": the {} of {} still changed by {:.3g} %", change.load,
                                                            change.body, 100 * change.share)));
  } else if (!wake().traits().sheds) {
    return;
  } else if (timeline_->changing(clock_.time) || fluctuates() ||
             std::ranges::any_of(bodies_, [](const BodyState& state) { return bool{state.motion}; })) {
    warn_if_wake_is_young(*site_, duration, log_);
  } else {
    warn_if_still_changing(change_since(clock_.time - duration), log_);
  }
}

}  // namespace wakeloom
