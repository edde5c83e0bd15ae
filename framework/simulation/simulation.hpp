#pragma once

#include <deque>

#include "framework/backend/backend.hpp"
#include "framework/bodies/rotor_commands.hpp"
#include "framework/farm/farm_survey.hpp"
#include "framework/simulation/body_owners.hpp"
#include "framework/simulation/case.hpp"
#include "framework/simulation/settling.hpp"
#include "framework/simulation/timeline.hpp"

namespace wakeloom {

// A guess at the whole run, made before it starts.
struct Forecast {
  WakeCost wake;
  double bytes = 0;           // of the whole process
  double bytes_at_start = 0;  // the program and the wind, which are among those
  double step = 0;            // s
  double steps = 0;
  double core_seconds = 0;
};

// Bodies and their wake, advanced a step at a time.
class Simulation {
 public:
  // Allocates nothing large. Throws KeyError if the case's parts do not fit together, or the case not in memory.
  // Each of the ranks makes the same calls.
  explicit Simulation(Case setup, Ranks& ranks = Ranks::alone());
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  ~Simulation() = default;

  // The first call evaluates the initial state, as step 0. Throws Diverged, which says where and what to change.
  void step();

  // From the next step on, `motion` may change a body's pose at each step's end, after the body has placed it: all at
  // once by `move`, or edge by edge and section by section. It should stay small against the body's diameter.
  void set_motion(std::size_t body, std::function<void(double time, Pose&)> motion) {
    bodies_.at(body).motion = std::move(motion);
  }

  // Takes a rotor's or a propeller's joints there in the next step. A controller's own pitch and speed take precedence.
  // Throws InputError for any other body.
  void command(std::size_t body, const RotorCommand& command);

  // The length (s) of the next step, once step 0 has been taken.
  [[nodiscard]] double next_step() const;

  // Between steps, so that a step can be taken again. A state fits any simulation of the same case, and holds nothing
  // of a Recorder. After `restore` the loads are valid at once, and the flow field after the next step.
  [[nodiscard]] SavedState save();
  void restore(const SavedState& saved);
  // The same, part by part.
  [[nodiscard]] std::vector<StatePart> state();

  // Brings each rank's copy of a farm's turbines up to date, as `save` does. Between steps only their poses and loads
  // are.
  void gather_bodies() { owners_->share_states(log_); }

  // With time.end: converged, whether the loads have settled.
  [[nodiscard]] std::optional<bool> converged() const {
    return until_settled() ? std::optional(std::isfinite(settled_end_)) : std::nullopt;
  }

  // Warns, under the topic time.end, if they have not. The last step does so itself.
  void judge_end();

  // What a body's results average if the run ends now. Its revolution (s) may differ from the one that its case gave.
  [[nodiscard]] Averaging averaging(std::size_t body, std::optional<double> revolution = {}) const;

  // Also true during the last step.
  [[nodiscard]] bool finished() const { return started_ && clock_.time >= end_ - 1e-6 * clock_.length; }
  // Whether the next step will be shortened to meet the end. A run to a later end would not take that step.
  [[nodiscard]] bool end_shortens_step() const { return started_ && next_step() != full_step(); }

  // Stages added here run as part of each step.
  [[nodiscard]] TaskGraph& graph() { return graph_; }
  [[nodiscard]] const StepData& data() const { return data_; }

  [[nodiscard]] const Case& setup() const { return case_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] double end_time() const { return end_; }
  [[nodiscard]] const Forecast& forecast() const { return forecast_; }
  [[nodiscard]] const std::deque<BodyState>& bodies() const { return bodies_; }
  // Null without bodies.
  [[nodiscard]] const Site* site() const { return site_.get(); }
  // Both are null without a farm.
  [[nodiscard]] const Farm* farm() const { return farm_.get(); }
  [[nodiscard]] const FarmSurvey* survey() const { return survey_.get(); }
  [[nodiscard]] Wake& wake() const { return *case_.wake; }
  [[nodiscard]] Ranks& ranks() const { return ranks_; }
  // Null for the processor itself.
  [[nodiscard]] Accelerator* device() const { return backend_->device(); }
  // In bytes, of this process.
  [[nodiscard]] double memory_limit() const { return case_.limits.bytes(ranks_.on_this_machine()); }
  [[nodiscard]] Log& log() { return log_; }

 private:
  void choose_start(Scene& scene) const;
  void fix_end(std::span<const Vec3> probes);
  void choose_end(std::span<const Vec3> probes, std::optional<double> quick_start = {});
  void attach_site();
  void attach_farm();
  [[nodiscard]] double longest_wake_step() const;
  void attach_inflow(InflowSite site);
  void make_forecast(std::span<const ModelCost> models);
  void measure_wind(BodyState& state) const;
  [[nodiscard]] double longest_revolution() const;
  [[nodiscard]] double analyses_window() const;
  [[nodiscard]] Settling::Change change_since(double time) const;
  [[nodiscard]] bool fluctuates() const;
  void attach_wake(Scene& scene);
  void place(BodyState& state);
  void attach_analyses(Scene& scene);
  void watch_loads();
  [[nodiscard]] bool until_settled() const { return case_.time.end_word == "converged"; }
  [[nodiscard]] double full_step() const;
  [[nodiscard]] std::string explain(const Diverged& error) const;
  void check_output() const;
  [[nodiscard]] double automatic_step(double stable) const;
  void advance_clock();
  void add_stages();
  void add_loads_stages();
  [[nodiscard]] double longest_body_step() const;
  void find_loads(BodyState& state);

  Ranks& ranks_;
  Log log_;
  std::unique_ptr<Backend> backend_;  // outlives the wake
  Case case_;
  Clock clock_;
  StepData data_;
  std::deque<BodyState> bodies_;
  TaskGraph graph_;
  double latest_end_ = 0;          // s
  double settled_end_ = infinity;  // s, once the loads have settled
  double end_ = 0;
  double body_step_ = infinity;       // s, the longest that all bodies allow
  double next_body_step_ = infinity;  // s, likewise as of the last step, if ranks share them out
  double longest_step_ = 0;           // s, so far
  Forecast forecast_;
  double scene_speed_ = 0;      // m/s, the fastest of any body's onset flow or initial vortex so far
  double analyses_window_ = 0;  // s
  // These three exist if there are bodies.
  std::unique_ptr<Site> site_;
  std::unique_ptr<Timeline> timeline_;
  std::unique_ptr<Settling> settling_;
  std::unique_ptr<BodyOwners> owners_;
  std::unique_ptr<Farm> farm_;
  std::unique_ptr<FarmSurvey> survey_;
  StageData set_points_{"set_points"};

  bool started_ = false;
};

}  // namespace wakeloom
