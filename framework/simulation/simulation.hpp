#pragma once

#include <deque>

#include "framework/simulation/case.hpp"

namespace wakeloom {

// A body as of the last step. In the task graph its loads and totals are the data "NAME.loads".
struct BodyState {
  std::string name;
  std::shared_ptr<Body> body;
  Ambient ambient;
  Pose pose{};
  // the control points
  std::vector<Vec3> onset{};
  Induction induction{};
  Loading loading{};
  std::vector<Figure> totals{};
};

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
  bool started_ = false;
};

}  // namespace wakeloom
