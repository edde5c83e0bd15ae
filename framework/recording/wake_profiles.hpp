#pragma once

#include "framework/results/binned_series.hpp"
#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// The mean velocity deficit on level lines across the wake of the reference rotor. Unlike an analysis, it asks nothing
// of the wake or the run: it leaves out the points that they do not cover.
class WakeProfiles {
 public:
  static constexpr const char* file = "wake_profiles.csv";

  // Whether the wind carries a rotor's wake away, and the wake has a flow field. A farm has its map instead.
  static bool suits(const Simulation& simulation);

  // The simulation outlives this.
  explicit WakeProfiles(const Simulation& simulation) : simulation_(simulation) {}

  // After each step but step 0.
  void sample_if_due();

  // For the window from `start` (s) on. It has the lines that the wake had reached by then.
  void write(double start, ResultFolder& folder) const;

  void keep(Archive& archive);

 private:
  [[nodiscard]] bool covers(double diameters) const;
  void sample_line(double diameters, std::span<double> deficits) const;

  const Simulation& simulation_;
  BinnedSeries<BinMean, 32, 32> deficits_;  // line by line; NaN where unknown
};

}  // namespace wakeloom
