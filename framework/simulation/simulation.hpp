#pragma once

#include <deque>

#include "framework/simulation/case.hpp"
#include "framework/simulation/settling.hpp"

namespace wakeloom {

// A guess at the whole run, made before it starts.
struct Forecast {
  WakeCost wake;
  double step = 0;  // s
  double steps = 0;
};

// Bodies and their wake, advanced a step at a time.
class Simulation {
 public:
  // Allocates nothing large. Throws KeyError if the case's parts do not fit together, or the case not in memory.
  explicit Simulation(Case setup);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  ~Simulation() = default;

  // The first call evaluates the initial state, as step 0. Throws Diverged.
  void step();

  // From the next step on, `motion` may change a body's pose at each step's end, after the body has placed it: all at
  // once by `move`, or edge by edge and section by section. It should stay small against the body's diameter.
  void set_motion(std::size_t body, std::function<void(double time, Pose&)> motion) {
    bodies_.at(body).motion = std::move(motion);
  }

  // Between steps, so that a step can be taken again. A state fits only the object that saved it, and holds nothing of
  // a Recorder. After `restore` the loads are valid at once, and the flow field after the next step.
  [[nodiscard]] SavedState save();
  void restore(const SavedState& state);

  // With time.end: converged, whether the loads have settled.
  [[nodiscard]] std::optional<bool> converged() const { return settling_ ? std::optional(settled_) : std::nullopt; }

  // Also true during the last step.
  [[nodiscard]] bool finished() const { return clock_.time >= end_; }

  // Stages added here run as part of each step.
  [[nodiscard]] TaskGraph& graph() { return graph_; }

  [[nodiscard]] const Case& setup() const { return case_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }
  [[nodiscard]] double end_time() const { return end_; }
  [[nodiscard]] const Forecast& forecast() const { return forecast_; }
  [[nodiscard]] const std::deque<BodyState>& bodies() const { return bodies_; }
  [[nodiscard]] Wake& wake() const { return *case_.wake; }
  [[nodiscard]] Log& log() { return log_; }

 private:
  void choose_end();
  void attach_inflow();
  void place(BodyState& state);
  void attach_analyses(Scene& scene);
  void end_if_settled();
  void keep(Archive& archive);
  void check_output() const;
  [[nodiscard]] double automatic_end() const;
  [[nodiscard]] double automatic_step(double stable) const;
  void advance_clock();
  void add_stages();
  void find_loads(BodyState& state);

  Case case_;
  Clock clock_;
  Log log_;
  std::deque<BodyState> bodies_;
  TaskGraph graph_;
  double end_ = 0;
  double body_step_ = infinity;  // s, the longest that all bodies allow
  double longest_step_ = 0;      // s, so far
  Forecast forecast_;
  std::optional<Settling> settling_;
  bool settled_ = false;
  bool started_ = false;
};

}  // namespace wakeloom
