#include "framework/simulation/simulation.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/simulation/grounded_inflow.hpp"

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

}  // namespace

Simulation::Simulation(Case setup) : case_(std::move(setup)) {
  if (case_.bodies.empty() && case_.vortices.empty()) {
    throw KeyError("bodies", "there is nothing to simulate; add a body, or a vortex under vortices");
  }
  attach_inflow();
  Scene scene{case_.fluid, case_.inflow.get(), {}, {}, &clock_, &log_};
  scene.ground = case_.ground.height;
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
    place(state);
    under_key(key, [&] { state.body->check(state.ambient); });
    under_key(key + ".model", [&] { state.body->model().check(state.pose, state.ambient.wind); });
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
  if (case_.time.step > 4.5 * body_step_) {
    log_.warn("time.step.bodies",
              fmt::format("the time step is too long to resolve the bodies' wakes; use about {:.3g} s", body_step_));
  }
  scene.step = case_.time.step.value_or(body_step_);
  scene.probes = case_.output.probes;
  attach_analyses(scene);
  case_.wake->attach(scene);
  check_output();

  forecast_.wake = case_.wake->cost(end_);
  forecast_.step = std::min(end_, case_.time.step.value_or(automatic_step(forecast_.wake.step)));
  forecast_.steps = std::ceil(end_ / forecast_.step - 1e-6);
  constexpr double most_steps = 1e8;
  if (forecast_.steps > most_steps) {
    throw KeyError(
        case_.time.step ? "time.step" : "time.end",
        fmt::format("the run would take {:.3g} steps; lengthen the step or shorten the run", forecast_.steps));
  }
  add_stages();
}

void Simulation::attach_inflow() {
  InflowSite site{{}, 0, case_.ground.height, case_.time.end, &log_};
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
  if (time.end_word != "converged") {
    if (time.limit) throw KeyError("time.limit", "belongs to time.end: converged; remove it");
    end_ = time.end ? *time.end : automatic_end();
    return;
  }
  if (bodies_.empty()) throw KeyError("time.end", "converged watches the loads, and there is no body; give a time");
  end_ = time.limit ? *time.limit : 4 * automatic_end();
  const BodyState& first = bodies_.front();
  const double passing = std::min(end_, first.body->traits().diameter / 2 / norm(first.ambient.wind));
  settling_.emplace(std::max(body_step_, time.average.value_or(first.body->traits().revolution.value_or(passing))),
                    time.tolerance);
}

void Simulation::attach_analyses(Scene& scene) {
  for (const auto& [name, analysis] : case_.output.analyses) {
    const std::string key = "output.analyses." + name;
    under_key(key, [&, module = analysis.get()] {
      module->attach({&clock_, &end_, &bodies_, case_.inflow.get(), case_.time.average});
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

void Simulation::advance_clock() {
  const double remaining = end_ - clock_.time;
  double length = case_.time.step ? *case_.time.step : automatic_step(wake().stable_step());
  constexpr double collapse = 1e-3;
  if (length < collapse * longest_step_) {
    throw Diverged(fmt::format("the stable time step has fallen from {:.3g} s to {:.3g} s", longest_step_, length));
  }
  const bool last = remaining < length * (1 + 1e-6);
  if (last) {
    length = remaining;
  } else if (!case_.time.step && remaining < length * (2 - 1e-6)) {
    length = remaining / 2;  // rather than a sliver of a step at the end
  }
  longest_step_ = std::max(longest_step_, length);
  clock_ = {clock_.step + 1, last ? end_ : clock_.time + length, length};
}

void Simulation::step() {
  if (std::exchange(started_, true)) advance_clock();
  graph_.run();
  end_if_settled();
}

// The run goes on for as long as its results average, so that they hold only settled loads.
void Simulation::end_if_settled() {
  if (!settling_ || settled_ || clock_.step == 0) return;
  settled_ = settling_->settled(clock_, bodies_);
  if (settled_) {
    double window = settling_->window();
    for (const auto& analysis : case_.output.analyses) window = std::max(window, analysis.module->window());
    end_ = std::min(end_, clock_.time + window);
  } else if (finished()) {
    log_.warn("time.end",
              "the loads had not settled to time.tolerance by time.limit; raise one of them, or time.average if the "
              "loads fluctuate");
  }
}

void Simulation::keep(Archive& archive) {
  archive(clock_, end_, longest_step_, started_, settled_, wake());
  if (settling_) archive(*settling_);
  for (BodyState& state : bodies_) {
    archive(state.loading, state.pose);
    state.body->total_loads(clock_.time, state.ambient, state.pose, state.loading.sections, state.totals);
  }
}

SavedState Simulation::save() {
  SavedState state;
  Archive archive = Archive::saving(state);
  keep(archive);
  return state;
}

void Simulation::restore(const SavedState& state) {
  Archive archive = Archive::restoring(state);
  keep(archive);
}

// Blades carry no load at step 0: they start impulsively in step 1.
void Simulation::add_stages() {
  for (BodyState& state : bodies_) {
    graph_.add({state.name + ".move", {}, {state.name + ".pose"}, [this, &state] { place(state); }});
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
  if (!std::ranges::all_of(state.loading.sections,
                           [](const SectionLoad& load) { return std::isfinite(norm(load.force)); })) {
    throw Diverged("the loads are not finite");
  }
  if (!converged) {
    log_.warn(state.name + ".circulation",
              fmt::format("{}: the circulation did not converge in some steps, first at t = {:.4g} s; that usually "
                          "means stall, where fewer sections help",
                          state.name, clock_.time));
  }
  state.body->total_loads(clock_.time, state.ambient, state.pose, state.loading.sections, state.totals);
}

}  // namespace wakeloom
