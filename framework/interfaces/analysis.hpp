#pragma once

#include <deque>
#include <filesystem>

#include "framework/interfaces/wake.hpp"
#include "framework/results/result_folder.hpp"

namespace wakeloom {

// A body as of the last step.
struct BodyState {
  std::string name;
  std::shared_ptr<Body> body;
  Ambient ambient;
  Pose pose{};
  std::vector<Vec3> onset{};  // m/s, see BladeFlow
  double fastest_onset = 0;   // m/s, so far
  Induction induction{};
  Loading loading{};
  std::vector<Metric> totals{};
  std::function<void(double time, Pose&)> motion{};  // see Simulation::set_motion
  Vec3
      wind{};  // m/s: the undisturbed wind at the hub, with the mean of any turbulence over the blades, less the towing
  StageData pose_data{name + ".pose"};    // with the onset flow
  StageData loads_data{name + ".loads"};  // with the totals
};

// A run as an analysis sees it. All of it outlives the analysis's use.
struct RunView {
  const Clock* clock = nullptr;
  const double* end = nullptr;  // s; a run that stops when converged brings it forward, but not into a window
  const std::deque<BodyState>* bodies = nullptr;
  const Inflow* inflow = nullptr;
  std::optional<double> average;  // s, the case's time.average
  Log* log = nullptr;
  const double* window = nullptr;  // s, the automatic length of an average; valid once all analyses are attached
  std::optional<double> ground{};  // m, its z
};

// Results beside the standard ones.
class Analysis : public Stateful {
 public:
  static constexpr const char* kind = "output";

  // Called once, first. Throws KeyError, with a key of this module or none.
  virtual void attach(const RunView& run) = 0;

  // Where it will ask for the velocity (m).
  [[nodiscard]] virtual std::vector<Vec3> points() const { return {}; }

  // Whether those are so many that a mesh should cover them all.
  [[nodiscard]] virtual bool fills_volume() const { return false; }

  // Whether it looks for details there that only the wake's finest cells hold.
  [[nodiscard]] virtual bool needs_fine_cells() const { return false; }

  // Whether it reads the flow field, which a wake without one then refuses.
  [[nodiscard]] virtual bool reads_flow() const { return !points().empty(); }

  // The last stretch of the run (s) that it looks at.
  [[nodiscard]] virtual double window() const { return 0; }

  // The memory that it will take.
  [[nodiscard]] virtual double bytes() const { return 0; }

  // Its files' names within the folder are `stem` with an ending, such as ".csv" or ".phases.csv". A restart calls this
  // after `keep`.
  virtual void open(ResultFolder& folder, const std::string& stem) = 0;

  // After each step but step 0. `flow` is null only if it does not read the flow.
  virtual void record(const FlowField* flow) = 0;

  // Also after a run that has stopped early.
  virtual void close() {}
};

}  // namespace wakeloom
