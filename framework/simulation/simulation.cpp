#include "framework/simulation/simulation.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/simulation/grounded_inflow.hpp"
#include "framework/simulation/guards.hpp"

namespace wakeloom {

namespace {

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
  constexpr double program = 26e6;  // the peak of a run with momentum theory
  double bytes = program + setup.inflow->bytes();
  auto model = models.begin();
  for (const BodyState& state : bodies) {
    bytes += (model++)->bytes;
    const auto rings = static_cast<double>(state.pose.rings());
    bytes +=
        rings * (sizeof(Vec3) * static_cast<double>(state.pose.surface.points.size()) + 2 * sizeof(double) * rings);
    if (bytes <= limit) continue;
    throw KeyError(setup.limits.memory ? "limits.memory" : "bodies." + state.name + ".sections",
                   fmt::format("the program, the wind and the blades alone need {:.3g} GB, and limits.memory is {:.3g} "
                               "GB; raise that, or use fewer sections",
                               bytes / 1e9, limit / 1e9));
  }
  return bytes;
}

}  // namespace

Simulation::Simulation(Case setup, Ranks& ranks) : ranks_(ranks), case_(std::move(setup)) {
  if (case_.bodies.empty() && case_.vortices.empty()) {
    throw KeyError("bodies", "there is nothing to simulate; add a body, or a vortex under vortices");
  }
  attach_inflow();
  Scene scene{case_.fluid, case_.inflow.get(), {}, {}, &clock_, &log_};
  scene.ground = case_.ground.height;
  std::vector<ModelCost> models;
  models.reserve(case_.bodies.size());
  for (const auto& [name, body] : case_.bodies) {
    const BodyTraits& traits = body->traits();
    BodyState& state = bodies_.emplace_back(
        BodyState{name, body, {case_.fluid, case_.inflow->mean(traits.hub.value_or(traits.volume.centre))}});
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
  choose_end();
  if (case_.time.average > end_ * (1 + 1e-9)) throw KeyError("time.average", "is longer than the run; shorten it");
  scene.step = case_.time.step.value_or(body_step_);
  scene.probes = case_.output.probes;
  attach_analyses(scene);
  forecast_.bytes = memory_beside_wake(case_, memory_limit(), bodies_, models);
  scene.memory = memory_limit() - forecast_.bytes;
  attach_wake(scene);
  warn_of_coarseness(scene, wake());
  check_output();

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
  add_stages();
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

void Simulation::attach_inflow() {
  InflowSite site{{}, 0, case_.ground.height, &log_};
  if (case_.bodies.empty()) {
    const Vortex& first = *case_.vortices.front().module;
    const Bounds bounds = first.bounds();
    site.diameter = first.core_radius();
    for (int axis = 0; axis < 3; ++axis) {
      if (bounds.endless(axis)) continue;
      site.centre[axis] = (bounds.min[axis] + bounds.max[axis]) / 2;
      site.diameter = std::max(site.diameter, bounds.max[axis] - bounds.min[axis]);
    }
  } else {
    const BodyTraits& first = case_.bodies.front().module->traits();
    site.centre = first.hub.value_or(first.volume.centre);
    site.diameter = first.diameter;
    site.foot = first.foot;
  }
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
  if (pose.volume.bounds().min.z < case_.ground.height) {
    log_.warn(state.name + ".ground",
              fmt::format("{}: the blades reached below the ground at t = {:.4g} s, and their loads mean nothing there",
                          state.name, clock_.time));
  }
  state.onset.resize(pose.surface.points.size());
  case_.inflow->velocity(pose.surface.points, clock_.time, state.onset);
  state.body->disturb(pose, state.onset);
  for (std::size_t index = 0; index < state.onset.size(); ++index) state.onset[index] -= pose.surface.velocities[index];
}

void Simulation::choose_end() {
  const TimeSettings& time = case_.time;
  if (!until_settled()) {
    if (time.limit) throw KeyError("time.limit", "belongs to time.end: converged; remove it");
    end_ = time.end ? *time.end : automatic_end();
  } else {
    if (bodies_.empty()) throw KeyError("time.end", "converged watches the loads, and there is no body; give a time");
    end_ = time.limit ? *time.limit : 4 * automatic_end();
  }
  latest_end_ = end_;
  if (bodies_.empty()) return;
  const BodyState& first = bodies_.front();
  const double passing = std::min(end_, first.body->traits().diameter / 2 / norm(first.ambient.wind));
  settling_.emplace(std::max(body_step_, time.average.value_or(first.body->traits().revolution.value_or(passing))),
                    time.tolerance);
}

void Simulation::attach_analyses(Scene& scene) {
  for (const auto& [name, analysis] : case_.output.analyses) {
    const std::string key = "output.analyses." + name;
    under_key(key, [&, module = analysis.get()] {
      module->attach({&clock_, &end_, &bodies_, case_.inflow.get(), case_.time.average, &log_});
    });
    if (analysis->window() > end_ * (1 + 1e-9)) throw KeyError(key + ".average", "is longer than the run; shorten it");
    const std::vector<Vec3> points = analysis->points();
    scene.probes.insert(scene.probes.end(), points.begin(), points.end());
  }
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

double Simulation::automatic_end() const {
  if (!bodies_.empty()) {
    const BodyTraits& first = bodies_.front().body->traits();
    const Vec3 wind = bodies_.front().ambient.wind;
    if (norm(wind) > 0) {
      const auto along = [&](const BodyState& state) {
        return dot(state.body->traits().volume.centre, normalised(wind));
      };
      const auto [foremost, last] = std::ranges::minmax_element(bodies_, {}, along);
      return (along(*last) - along(*foremost) + 12 * first.diameter) / norm(wind);
    }
    if (first.revolution) return 30 * *first.revolution;
  }
  throw KeyError("time.end", "missing; without a body in motion nothing suggests a duration");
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
      ranks_.several() || device_ ? graph_.run_in_order() : graph_.run();
    });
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
  const bool settled = settling_->settled(clock_, bodies_);
  if (until_settled() && std::isinf(settled_end_) && settled) {
    double window = settling_->window();
    for (const auto& analysis : case_.output.analyses) window = std::max(window, analysis.module->window());
    settled_end_ = clock_.time + window;
    end_ = std::min(end_, settled_end_);
  }
  if (finished()) judge_end();
}

void Simulation::judge_end() {
  if (!settling_) return;
  if (!until_settled()) {
    const bool steady = case_.inflow->steady() && std::ranges::all_of(bodies_, [](const BodyState& state) {
                          return state.body->traits().steady && !state.motion;
                        });
    if (wake().sheds()) warn_if_unsettled(bodies_, *settling_, steady, clock_.time, log_);
  } else if (std::isinf(settled_end_)) {
    log_.warn("time.end",
              "the loads had not settled to time.tolerance by time.limit; raise one of them, or time.average if the "
              "loads fluctuate");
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
                [this, index, &state] {
                  if (clock_.step == 0) return;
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
  check_loads(state);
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
