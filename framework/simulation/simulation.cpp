#include "framework/simulation/simulation.hpp"

#include <fmt/format.h>

#include "framework/bodies/axial_rotor.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "framework/simulation/guards.hpp"
#include "framework/simulation/wind_sensor.hpp"

namespace wakeloom {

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
  const Vec3 hub = traits.hub_position();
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
    const double weight = section.width * (traits.axial ? section.span : 1);
    turbulence += weight * (state.onset[pose.ring(index, 0)] - profile[pose.ring(index, 0)]);
    area += weight;
  }
  for (std::size_t point = 0; point < profile.size() && pose.sections.empty(); ++point) {
    turbulence += state.onset[point] - profile[point];
    area += 1;
  }
  if (area > 0) state.wind += turbulence / area;
}

// 4/4, 4/5, 4/6 ... of the bodies' step, so that the step changes seldom, and a whole number of them make a revolution.
double Simulation::automatic_step(double stable) const {
  return std::isinf(body_step_) ? stable : 4 * body_step_ / std::max(4.0, std::ceil(4 * body_step_ / stable));
}

double Simulation::full_step() const {
  if (case_.time.step) return *case_.time.step;
  return automatic_step(std::min(wake().stable_step(), owners_->any() ? next_body_step_ : longest_body_step()));
}

// A controller may let its rotor gather speed.
double Simulation::longest_body_step() const {
  double step = infinity;
  for (std::size_t body = 0; body < bodies_.size(); ++body) {
    if (owners_->advances(body)) step = std::min(step, bodies_[body].body->longest_step(bodies_[body].ambient));
  }
  return step;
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
      backend_->concurrent() ? graph_.run() : graph_.run_in_order();
    });
  } catch (const HitGround& error) {
    throw Diverged(fmt::format("the run stopped at t = {:.5g} s: {}", clock_.time, error.what()));
  } catch (const Diverged& error) {
    throw Diverged(explain(error));
  }
  watch_loads();
}

void Simulation::command(std::size_t body, const RotorCommand& command) {
  auto* rotor = dynamic_cast<AxialRotor*>(bodies_.at(body).body.get());
  if (rotor == nullptr)
    throw InputError(bodies_[body].name + ": only a rotor or a propeller has a yaw, pitch and speed to set");
  rotor->command(command);
}

std::string Simulation::explain(const Diverged& error) const {
  const FlowField* flow = wake().flow_field();
  const std::optional<Vec3> spot = flow != nullptr ? flow->hot_spot() : std::nullopt;
  return fmt::format(
      "the run diverged in step {} (t = {:.5g} s), {}.{} Try {}", clock_.step, clock_.time, error.what(),
      spot ? fmt::format(" The wake is wildest at ({:.6g}, {:.6g}, {:.6g}) m.", spot->x, spot->y, spot->z) : "",
      wake().traits().remedy);
}

std::vector<StatePart> Simulation::state() {
  const auto own = [this](Archive& archive) {
    if (!archive.restores()) gather_bodies();
    if (farm_) {
      // A checkpoint may go on with another number of ranks.
      if (!owners_->any()) next_body_step_ = longest_body_step();
      archive("next_body_step", next_body_step_);
    }
    archive("clock", clock_)("settled_end", settled_end_)("longest_step", longest_step_)("started", started_);
    if (settling_) archive("settling", *settling_);
    end_ = until_settled() ? std::min(latest_end_, settled_end_) : latest_end_;
  };
  std::vector<StatePart> parts{{"simulation", own},
                               {"inflow", [this](Archive& archive) { case_.inflow->keep(archive); }},
                               {"wake", [this](Archive& archive) { wake().keep(archive); }}};
  if (farm_) parts.push_back({"farm", [this](Archive& archive) { farm_->keep(archive); }});
  for (BodyState& state : bodies_) {
    parts.push_back({"body-" + state.name, [&state](Archive& archive) { state.body->keep(archive); }});
    parts.push_back({"model-" + state.name, [&state](Archive& archive) { state.body->model().keep(archive); }});
    parts.push_back({"loads-" + state.name, [this, &state](Archive& archive) {
                       archive("loading", state.loading)("pose", state.pose)("onset", state.onset);
                       archive("fastest_onset", state.fastest_onset);
                       if (auto* rotor = dynamic_cast<AxialRotor*>(state.body.get())) rotor->keep_commands(archive);
                       state.body->total_loads(clock_.time, state.ambient, state.pose, state.loading.sections,
                                               state.totals);
                     }});
  }
  return parts;
}

SavedState Simulation::save() {
  SavedState saved;
  Archive archive = Archive::saving(saved);
  for (const StatePart& part : state()) archive.group(part.name, part.keep);
  return saved;
}

void Simulation::restore(const SavedState& saved) {
  Archive archive = Archive::restoring(saved);
  for (const StatePart& part : state()) archive.group(part.name, part.keep);
}

// Blades carry no load at step 0: they start impulsively in step 1.
void Simulation::add_stages() {
  std::vector<const StageData*> poses;
  std::vector<const StageData*> loads;
  for (const BodyState& state : bodies_) {
    poses.push_back(&state.pose_data);
    loads.push_back(&state.loads_data);
  }
  std::vector<const StageData*> steering;
  if (farm_) {
    steering.push_back(&set_points_);
    graph_.add({"farm.control", loads, steering, [this] { farm_->steer(clock_); }});
  }
  for (std::size_t index = 0; index < bodies_.size(); ++index) {
    if (!owners_->advances(index)) continue;
    BodyState& state = bodies_[index];
    graph_.add({state.name + ".move", steering, {&state.pose_data}, [this, &state] {
                  auto* rotor = dynamic_cast<AxialRotor*>(state.body.get());
                  if (rotor != nullptr && clock_.step > 0) rotor->follow_commands(clock_.at(0), clock_.time);
                  if (auto* body = dynamic_cast<DynamicBody*>(state.body.get())) body->carry(clock_.time, state.motion);
                  if (clock_.step > 0) state.body->predict(clock_.time);
                  place(state);
                }});
  }
  if (owners_->any()) graph_.add({"ranks.poses", {}, poses, [this] { owners_->share_poses(); }});
  wake().add_stages(graph_);
  if (bodies_.empty()) return;
  add_loads_stages();
  if (owners_->any()) {
    graph_.add({"ranks.loads", {}, loads, [this] {
                  owners_->share_loads();
                  next_body_step_ = ranks_.reduce(longest_body_step(), std::ranges::min);
                }});
  }
  graph_.add({"wake.shed", loads, {&data_.circulation}, [this] {
                for (std::size_t index = 0; index < bodies_.size() && clock_.step > 0; ++index) {
                  wake().shed(index, bodies_[index].loading);
                }
              }});
}

// The ranks find each induction together. If they share out the bodies, all those come first, so that none waits for
// another's loads.
void Simulation::add_loads_stages() {
  std::vector<Stage> later;
  for (std::size_t index = 0; index < bodies_.size(); ++index) {
    BodyState& state = bodies_[index];
    const auto stage = [&](const char* name, const std::function<void()>& work) {
      return Stage{
          state.name + name, {&data_.flow, &data_.circulation, &state.pose_data}, {&state.loads_data}, [this, work] {
            if (clock_.step > 0) work();
          }};
    };
    const auto induce = [this, index, &state, sensor = wind_sensor_points(state, bodies_, *case_.inflow, end_)] {
      sense_wakes(state, sensor, wake().flow_field(), *case_.inflow, case_.ground.height, clock_.time);
      log_.timed("induction", [&] { wake().induction(index, state.induction); });
    };
    const auto solve = [this, &state] { log_.timed("circulation", [&] { find_loads(state); }); };
    if (owners_->any()) {
      graph_.add(stage(".induction", induce));
      if (owners_->advances(index)) later.push_back(stage(".loads", solve));
    } else {
      graph_.add(stage(".loads", [induce, solve] {
        induce();
        solve();
      }));
    }
  }
  for (Stage& stage : later) graph_.add(std::move(stage));
}

void Simulation::find_loads(BodyState& state) {
  const bool converged = state.body->model().solve(
      {state.pose, state.onset, state.induction, case_.fluid, clock_.length, wake().traits().sheds}, state.loading);
  state.body->correct(clock_.time, state.ambient, state.pose, state.loading.sections);
  for (const Vec3& onset : state.onset) state.fastest_onset = std::max(state.fastest_onset, norm(onset));
  check_loads(state, scene_speed_);
  state.body->respond(clock_.time, state.pose, state.onset, state.loading.sections);
  // The angles of attack just after the impulsive start are not representative.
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
