#include "framework/simulation/simulation.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "framework/simulation/grounded_inflow.hpp"
#include "framework/simulation/guards.hpp"
#include "framework/simulation/load_averages.hpp"
#include "framework/simulation/wind_sensor.hpp"

namespace wakeloom {

namespace {

constexpr double program_bytes = 30e6;  // the peak of a run with momentum theory

// Calls a module, whose errors have keys relative to its own.
template <class Call>
void under_key(const std::string& key, const Call& call) {
  try {
    call();
  } catch (const KeyError& error) {
    throw KeyError(error.key().empty() ? key : fmt::format("{}.{}", key, error.key()), error.what());
  }
}

// In bytes: the program, its inputs, and the bodies' influence matrices. Throws KeyError if those alone are too much.
double memory_beside_wake(const Case& setup, double limit, const std::deque<BodyState>& bodies,
                          std::span<const ModelCost> models) {
  double bytes = program_bytes + setup.inflow->bytes();
  auto model = models.begin();
  for (const BodyState& state : bodies) {
    bytes += (model++)->bytes;
    const double rings = setup.wake->sheds() ? static_cast<double>(state.pose.rings()) : 0;
    bytes +=
        rings * (sizeof(Vec3) * static_cast<double>(state.pose.surface.points.size()) + 2 * sizeof(double) * rings);
    if (bytes <= limit) continue;
    throw KeyError(setup.limits.memory ? "limits.memory" : "bodies." + state.name + ".sections",
                   fmt::format("the program, the wind and the blades alone need {:.3g} GB, and limits.memory is {:.3g} "
                               "GB; raise that, or use fewer sections",
                               bytes / 1e9, limit / 1e9));
  }
  for (const auto& [name, analysis] : setup.output.analyses) {
    bytes += analysis->bytes();
    if (bytes <= limit) continue;
    throw KeyError("output.analyses." + name,
                   fmt::format("needs {:.3g} GB, which is more than limits.memory leaves; raise that, or use fewer "
                               "points or phases",
                               analysis->bytes() / 1e9));
  }
  return bytes;
}

InflowSite site_of(const Vortex& vortex) {
  InflowSite site{{}, vortex.core_radius(), {}};
  const Bounds bounds = vortex.bounds();
  for (int axis = 0; axis < 3; ++axis) {
    if (bounds.endless(axis)) continue;
    site.centre[axis] = (bounds.min[axis] + bounds.max[axis]) / 2;
    site.diameter = std::max(site.diameter, bounds.max[axis] - bounds.min[axis]);
  }
  return site;
}

Vec3 hub_of(const BodyTraits& traits) { return traits.hub.value_or(traits.volume.centre); }

}  // namespace

Simulation::Simulation(Case setup, Ranks& ranks) : ranks_(ranks), case_(std::move(setup)) {
  if (case_.bodies.empty() && case_.vortices.empty()) {
    throw KeyError("bodies", "there is nothing to simulate; add a body, or a vortex under vortices");
  }
  attach_site();
  Scene scene{case_.fluid, case_.inflow.get(), {}, {}, &clock_, &log_};
  scene.ground = case_.ground.height;
  scene.site = site_.get();
  std::vector<ModelCost> models;
  models.reserve(case_.bodies.size());
  for (const auto& [name, body] : case_.bodies) {
    const BodyTraits& traits = body->traits();
    BodyState& state =
        bodies_.emplace_back(BodyState{name, body, {case_.fluid, site_->members()[bodies_.size()].wind}});
    state.wind = state.ambient.wind;
    const std::string key = "bodies." + name;
    if (traits.volume.bounds().min.z < case_.ground.height) {
      throw KeyError(key + ".position",
                     fmt::format("the blades reach down to z = {:.5g} m, below the ground; raise them",
                                 traits.volume.bounds().min.z));
    }
    under_key(key, [&] { state.body->check(state.ambient); });
    under_key(key, [&] { state.body->attach({state.name, state.ambient, case_.inflow.get(), &log_}); });
    place(state);
    under_key(key + ".model", [&] { state.body->model().check(state.pose, state.ambient.wind); });
    models.push_back(state.body->model().attach(state.pose));
    state.loading = {std::vector<SectionLoad>(state.pose.sections.size()), std::vector<double>(state.pose.rings())};
    body->total_loads(0, state.ambient, state.pose, state.loading.sections, state.totals);
    scene.bodies.push_back(
        {name, &traits, &state.pose, body->longest_step(state.ambient), body->model().traits(), &state.onset});
    body_step_ = std::min(body_step_, scene.bodies.back().longest_step);
    for (const std::string& warning : traits.warnings) log_.warn(name + warning, fmt::format("{}: {}", name, warning));
  }
  for (const auto& vortex : case_.vortices) scene.vortices.push_back(vortex.module.get());
  if (case_.vortices.empty() && std::isinf(body_step_)) {
    throw KeyError("inflow", "nothing moves; give the inflow a speed, or let a rotor turn");
  }
  scene.step = case_.time.step.value_or(body_step_);
  scene.probes = case_.output.probes;
  choose_end(scene.probes);
  for (const BodyState& state : bodies_)
    std::ranges::copy(wind_sensor_points(state, bodies_, *case_.inflow, end_), std::back_inserter(scene.probes));
  attach_analyses(scene);
  forecast_.bytes = memory_beside_wake(case_, memory_limit(), bodies_, models);
  scene.memory = memory_limit() - forecast_.bytes;
  attach_wake(scene);
  warn_of_coarseness(scene, wake());
  check_output();
  make_forecast(models);
  // A vortex swirls at about its core's radius in a stable step.
  for (const Vortex* vortex : scene.vortices)
    scene_speed_ = std::max(scene_speed_, vortex->core_radius() / forecast_.wake.step);
  add_stages();
}

void Simulation::make_forecast(std::span<const ModelCost> models) {
  forecast_.bytes_at_start = program_bytes + case_.inflow->bytes();
  forecast_.wake = case_.wake->cost(end_);
  // Snapshots are copied, and written while the run goes on.
  const bool snapshots = case_.output.fields.write && case_.output.fields.every;
  forecast_.bytes += forecast_.wake.bytes + (snapshots ? 20 * sizeof(Real) * forecast_.wake.cells : 0);
  forecast_.step = std::min(end_, case_.time.step.value_or(automatic_step(forecast_.wake.step)));
  forecast_.steps = std::ceil(end_ / forecast_.step - 1e-6);
  forecast_.core_seconds = forecast_.steps * forecast_.wake.core_seconds_per_step;
  for (const ModelCost& model : models)
    forecast_.core_seconds += model.core_seconds + forecast_.steps * model.core_seconds_per_step;
  constexpr double most_steps = 1e8;
  if (forecast_.steps > most_steps) {
    throw KeyError(
        case_.time.step ? "time.step" : "time.end",
        fmt::format("the run would take {:.3g} steps; lengthen the step or shorten the run", forecast_.steps));
  }
  for (const BodyState& state : bodies_) {
    forecast_.bytes += LoadAverages::bytes(state, forecast_.steps);
    if (const auto* body = dynamic_cast<const DynamicBody*>(state.body.get()))
      forecast_.core_seconds += end_ * body->core_seconds_per_second();
  }
}

void Simulation::attach_wake(Scene& scene) {
  under_key("device", [&] { device_ = case_.device->open(ranks_.place().number_on_machine); });
  scene.ranks = &ranks_;
  scene.device = device_.get();
  wake().attach(scene);
  if (wake().shares_work()) return;
  scene.runs_on_host("wake");
  if (ranks_.several()) log_.warn("ranks", "this wake has no work to share out, so every rank does all of it");
}

void Simulation::attach_site() {
  if (case_.bodies.empty()) return attach_inflow(site_of(*case_.vortices.front().module));
  std::vector<Site::Member> members;
  std::vector<std::string> names;
  for (const auto& [name, body] : case_.bodies) {
    members.push_back({name, &body->traits()});
    names.push_back(name);
  }
  const bool named = case_.reference_body != "auto";
  const std::size_t reference =
      named ? static_cast<std::size_t>(std::ranges::find(names, case_.reference_body) - names.begin())
            : Site::choose_reference(members);
  if (reference == names.size())
    throw KeyError("reference_body", "no body has this name; " + suggestion(case_.reference_body, names));
  const BodyTraits& traits = *members[reference].traits;
  attach_inflow({.centre = hub_of(traits), .diameter = traits.diameter, .ground = {}, .foot = traits.foot});
  for (Site::Member& member : members) member.wind = case_.inflow->mean(hub_of(*member.traits)) - member.traits->towing;
  site_ = std::make_unique<Site>(std::move(members), reference, named);
}

void Simulation::attach_inflow(InflowSite site) {
  site.ground = case_.ground.height;
  site.log = &log_;
  under_key("inflow", [&] { case_.inflow->attach(site); });
  if (!site.ground) return;
  if (!case_.inflow->uniform()) {
    case_.inflow = std::make_shared<GroundedInflow>(case_.inflow, *site.ground, site.diameter / 8);
  } else if (case_.inflow->mean(site.centre).z != 0) {
    throw KeyError("inflow", "would cross the ground; make it level, and tilt the bodies");
  }
}

void Simulation::place(BodyState& state) {
  Pose& pose = state.pose;
  pose.volume = state.body->traits().volume;
  state.body->place(clock_.time, state.ambient, pose);
  if (state.motion) state.motion(clock_.time, pose);
  state.body->model().lay_surface(pose);
  if (started_) check_clearance(state, case_.ground.height);
  state.onset.resize(pose.surface.points.size());
  case_.inflow->velocity(pose.surface.points, clock_.time, state.onset);
  if (!case_.inflow->steady()) measure_wind(state);
  state.body->disturb(pose, state.onset);
  for (std::size_t index = 0; index < state.onset.size(); ++index) state.onset[index] -= pose.surface.velocities[index];
}

// While `onset` still holds the inflow alone. A section of a rotor stands for its annulus.
void Simulation::measure_wind(BodyState& state) const {
  const BodyTraits& traits = state.body->traits();
  const Pose& pose = state.pose;
  const Vec3 hub = hub_of(traits);
  case_.inflow->background({&hub, 1}, clock_.time, {&state.wind, 1});
  state.wind -= traits.towing;
  if (case_.inflow->table()) return;
  thread_local std::vector<Vec3> profile;
  profile.resize(pose.surface.points.size());
  case_.inflow->background(pose.surface.points, clock_.time, profile);
  Vec3 turbulence;
  double area = 0;
  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    const Section& section = pose.sections[index];
    const double weight = section.width * (traits.layout == BodyTraits::Layout::axial_rotor ? section.span : 1);
    turbulence += weight * (state.onset[pose.ring(index, 0)] - profile[pose.ring(index, 0)]);
    area += weight;
  }
  if (area > 0) state.wind += turbulence / area;
}

double Simulation::longest_revolution() const {
  double longest = 0;
  for (const BodyState& state : bodies_) longest = std::max(longest, state.body->traits().revolution.value_or(0));
  return longest;
}

void Simulation::choose_end(std::span<const Vec3> probes) {
  const TimeSettings& time = case_.time;
  if (site_) timeline_ = std::make_unique<Timeline>(case_, *site_, probes);
  if (until_settled() && !site_)
    throw KeyError("time.end", "converged watches the loads, and there is no body; give a time");
  const double automatic = timeline_ ? timeline_->automatic_end() : infinity;
  end_ = latest_end_ = until_settled() ? time.limit.value_or(4 * automatic) : time.end.value_or(automatic);
  if (std::isinf(end_))
    throw KeyError(until_settled() ? "time.limit" : "time.end",
                   "missing; without a body in motion nothing suggests a duration");
  if (!site_) return;
  const double period = timeline_->longest_period() > 0 ? timeline_->longest_period() : longest_revolution();
  const double passing = std::min(end_, site_->reference().diameter / 2 / site_->speed());
  settling_ = std::make_unique<Settling>(std::max(body_step_, time.average.value_or(period > 0 ? period : passing)));
}

// The analyses say where the wake has to reach, and so may move the automatic end.
void Simulation::attach_analyses(Scene& scene) {
  for (const auto& [name, analysis] : case_.output.analyses) {
    under_key("output.analyses." + name, [&, module = analysis.get()] {
      module->attach({&clock_, &end_, &bodies_, case_.inflow.get(), case_.time.average, &log_, &analyses_window_});
    });
    const std::vector<Vec3> points = analysis->points();
    scene.probes.insert(scene.probes.end(), points.begin(), points.end());
  }
  choose_end(scene.probes);
  analyses_window_ = analyses_window();
  if (case_.time.average > end_ * (1 + 1e-9)) throw KeyError("time.average", "is longer than the run; shorten it");
  for (const auto& [name, analysis] : case_.output.analyses) {
    if (analysis->window() > end_ * (1 + 1e-9))
      throw KeyError("output.analyses." + name + ".average", "is longer than the run; shorten it");
  }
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
  const double turn = revolution.value_or(longest_revolution());
  const double period = timeline_->longest_period() > 0 ? timeline_->longest_period() : turn;
  if (case_.time.average) return {*case_.time.average, period};
  if (std::isfinite(settled_end_)) return {period, period};
  if (timeline_->changing(clock_.time) || fluctuates()) return timeline_->settled_periods(clock_.time, turn);
  return {turn, turn};
}

Settling::Change Simulation::change_since(double time) const {
  return settling_->change(bodies_, site_->speed(), time);
}

// Loads may swing in steady conditions too, as when a wake breaks down close to its rotor.
bool Simulation::fluctuates() const {
  if (clock_.time < timeline_->automatic_end() / 2) return false;
  const Settling::Change change = change_since(clock_.time - timeline_->time_in_last_conditions(clock_.time));
  return change.share > settled_share && !change.one_way;
}

void Simulation::check_output() const {
  const OutputSettings& output = case_.output;
  const FlowField* flow = wake().flow_field();
  if (flow == nullptr && (output.diagnostics || !output.probes.empty() || output.modes.highest)) {
    throw KeyError(
        output.diagnostics ? "output.diagnostics" : (output.modes.highest ? "output.modes" : "output.probes"),
        "this wake has no flow field away from the blades; remove this key, or use a vortex wake");
  }
  for (const auto& [name, analysis] : output.analyses) {
    if (flow != nullptr || analysis->points().empty()) continue;
    throw KeyError("output.analyses." + name,
                   "this wake has no flow field away from the blades; remove this, or use a vortex wake");
  }
  if (!output.modes.highest) return;
  if (norm(output.modes.axis) == 0) throw KeyError("output.modes.axis", "must not be zero");
  if (const std::string reason = flow->refuse_modes(output.modes.choice()); !reason.empty()) {
    throw KeyError("output.modes", reason);
  }
}

// 4/4, 4/5, 4/6 ... of the bodies' step, so that the step changes seldom, and a whole number of them make a revolution.
double Simulation::automatic_step(double stable) const {
  return std::isinf(body_step_) ? stable : 4 * body_step_ / std::max(4.0, std::ceil(4 * body_step_ / stable));
}

double Simulation::full_step() const {
  if (case_.time.step) return *case_.time.step;
  double stable = wake().stable_step();
  // A controller may let its rotor gather speed.
  for (const BodyState& state : bodies_) stable = std::min(stable, state.body->longest_step(state.ambient));
  return automatic_step(stable);
}

// A step that meets the end but for rounding keeps its length, so that a run to a later end takes the very same.
double Simulation::next_step() const {
  const double remaining = end_ - clock_.time;
  const double length = full_step();
  if (std::abs(remaining - length) <= 5e-7 * length) return length;
  if (remaining < length) return remaining;
  return !case_.time.step && remaining < length * (2 - 1e-6) ? remaining / 2
                                                             : length;  // rather than a sliver at the end
}

void Simulation::advance_clock() {
  constexpr double collapse = 1e-3;
  if (!(full_step() >= collapse * longest_step_)) {
    throw Diverged(fmt::format("in the choice of the step: the stable time step has fallen from {:.3g} s to {:.3g} s",
                               longest_step_, full_step()));
  }
  const double length = finished() ? full_step() : next_step();
  longest_step_ = std::max(longest_step_, length);
  clock_ = {clock_.step + 1, clock_.time + length, length};
}

void Simulation::step() {
  try {
    ranks_.together([&] {
      if (started_) advance_clock();
      started_ = true;
      for (const BodyState& state : bodies_) {
        for (const Vec3& onset : state.onset) scene_speed_ = std::max({scene_speed_, state.fastest_onset, norm(onset)});
      }
      ranks_.several() || device_ ? graph_.run_in_order() : graph_.run();
    });
  } catch (const HitGround& error) {
    throw Diverged(fmt::format("the run stopped at t = {:.5g} s: {}", clock_.time, error.what()));
  } catch (const Diverged& error) {
    throw Diverged(explain(error));
  }
  watch_loads();
}

std::string Simulation::explain(const Diverged& error) const {
  const std::optional<Vec3> spot = wake().hot_spot();
  return fmt::format(
      "the run diverged in step {} (t = {:.5g} s), {}.{} Try {}", clock_.step, clock_.time, error.what(),
      spot ? fmt::format(" The wake is wildest at ({:.6g}, {:.6g}, {:.6g}) m.", spot->x, spot->y, spot->z) : "",
      wake().remedy());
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
  } else if (!wake().sheds()) {
    return;
  } else if (timeline_->changing(clock_.time) || fluctuates() ||
             std::ranges::any_of(bodies_, [](const BodyState& state) { return bool{state.motion}; })) {
    warn_if_wake_is_young(*site_, duration, log_);
  } else {
    warn_if_still_changing(change_since(clock_.time - duration), log_);
  }
}

std::vector<StatePart> Simulation::state() {
  const auto own = [this](Archive& archive) {
    archive(clock_, settled_end_, longest_step_, started_);
    if (settling_) archive(*settling_);
    end_ = until_settled() ? std::min(latest_end_, settled_end_) : latest_end_;
  };
  std::vector<StatePart> parts{{"simulation", own},
                               {"inflow", [this](Archive& archive) { archive(*case_.inflow); }},
                               {"wake", [this](Archive& archive) { archive(wake()); }}};
  for (BodyState& state : bodies_) {
    parts.push_back({"body-" + state.name, [&state](Archive& archive) { archive(*state.body); }});
    parts.push_back({"model-" + state.name, [&state](Archive& archive) { archive(state.body->model()); }});
    parts.push_back({"loads-" + state.name, [this, &state](Archive& archive) {
                       archive(state.loading, state.pose, state.onset, state.fastest_onset);
                       state.body->total_loads(clock_.time, state.ambient, state.pose, state.loading.sections,
                                               state.totals);
                     }});
  }
  return parts;
}

SavedState Simulation::save() {
  SavedState saved;
  Archive archive = Archive::saving(saved);
  for (const StatePart& part : state()) part.keep(archive);
  return saved;
}

void Simulation::restore(const SavedState& saved) {
  Archive archive = Archive::restoring(saved);
  for (const StatePart& part : state()) part.keep(archive);
}

// Blades carry no load at step 0: they start impulsively in step 1.
void Simulation::add_stages() {
  for (BodyState& state : bodies_) {
    graph_.add({state.name + ".move", {}, {state.name + ".pose"}, [this, &state] {
                  if (auto* body = dynamic_cast<DynamicBody*>(state.body.get())) body->carry(clock_.time, state.motion);
                  if (clock_.step > 0) state.body->predict(clock_.time);
                  place(state);
                }});
  }
  wake().add_stages(graph_);
  for (std::size_t index = 0; index < bodies_.size(); ++index) {
    BodyState& state = bodies_[index];
    graph_.add({state.name + ".loads",
                {"flow", "circulation", state.name + ".pose"},
                {state.name + ".loads"},
                [this, index, &state, sensor = wind_sensor_points(state, bodies_, *case_.inflow, end_)] {
                  if (clock_.step == 0) return;
                  sense_wakes(state, sensor, wake().flow_field(), *case_.inflow, case_.ground.height, clock_.time);
                  log_.timed("induction", [&] { wake().induction(index, state.induction); });
                  log_.timed("circulation", [&] { find_loads(state); });
                }});
  }
  if (bodies_.empty()) return;
  std::vector<std::string> loads;
  loads.reserve(bodies_.size());
  for (const BodyState& state : bodies_) loads.push_back(state.name + ".loads");
  graph_.add({"wake.shed", loads, {"circulation"}, [this] {
                for (std::size_t index = 0; index < bodies_.size() && clock_.step > 0; ++index) {
                  wake().shed(index, bodies_[index].loading);
                }
              }});
}

void Simulation::find_loads(BodyState& state) {
  const bool converged = state.body->model().solve(
      {state.pose, state.onset, state.induction, case_.fluid, clock_.length, wake().sheds()}, state.loading);
  state.body->correct(clock_.time, state.ambient, state.pose, state.loading.sections);
  for (const Vec3& onset : state.onset) state.fastest_onset = std::max(state.fastest_onset, norm(onset));
  check_loads(state, scene_speed_);
  state.body->respond(clock_.time, state.pose, state.onset, state.loading.sections);
  // The impulsive start has angles of its own.
  if (clock_.time > end_ / 2 && state.body->model().traits().uses_polars) warn_outside_polars(state, log_);
  if (!converged) {
    log_.warn(state.name + ".circulation",
              fmt::format("{}: the circulation did not converge in some steps, first at t = {:.4g} s; that usually "
                          "means stall, where fewer sections help",
                          state.name, clock_.time));
  }
  state.body->total_loads(clock_.time, state.ambient, state.pose, state.loading.sections, state.totals);
}

}  // namespace wakeloom
