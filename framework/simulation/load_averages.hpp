#pragma once

#include "framework/interfaces/analysis.hpp"
#include "framework/results/binned_series.hpp"

namespace wakeloom {

// Of one column of a loads file, over a window.
struct LoadStatistics {
  std::string name;
  BinMoments moments;
  std::optional<double> standard_error;  // of the mean; none if the run is too short to tell
};

// One body's loads over the whole run, weighted by the length of each step. Any last stretch can be averaged, so a
// restart may choose another. A window is given by its start (s), and ends with the last step.
class LoadAverages {
 public:
  static const std::vector<std::string>& span_columns();
  static double bytes(const BodyState& state, double steps);

  // The state outlives this.
  explicit LoadAverages(const BodyState& state) : state_(&state) {}

  void add(const Clock& clock);

  // Of a window of this length (s), or of the last step for 0. One of more than 4096 steps may open earlier, by up to
  // 0.2 % of them.
  [[nodiscard]] double start_of(double length) const;

  // The body's totals under their own names.
  [[nodiscard]] std::vector<Metric> totals(double start) const;

  // With the mean speed of the wind, in its mean direction.
  [[nodiscard]] Ambient ambient(double start) const;

  // Of the totals but the azimuth and fatigue. The loads repeat with the period (s), unless it is 0.
  [[nodiscard]] std::vector<LoadStatistics> statistics(double start, double period) const;

  // A row for each section, averaged over the blades too.
  [[nodiscard]] std::vector<std::vector<double>> span(double start) const;

  void keep(Archive& archive);

 private:
  using Totals = BinnedSeries<BinMoments, 4096, 512>;
  using Sections = BinnedSeries<BinMean, 128, 64>;

  void add_totals(double start, double end, const Vec3& wind);

  const BodyState* state_;
  Totals totals_;  // and then the wind's components and its speed
  Sections sections_;
  std::vector<double> row_;
};

// The standard error of the mean of some batches' means, which may be correlated with their neighbours.
double standard_error(std::span<const double> batches);

}  // namespace wakeloom
