#pragma once

#include "framework/bodies/site.hpp"
#include "framework/simulation/case.hpp"

namespace wakeloom {

// The last stretch of a run, which its results average.
struct Averaging {
  double length = 0;  // s; 0 stands for the last step
  double period = 0;  // s, in which the loads repeat; 0 if they do not
};

// When a case's conditions change and its wake has settled, and from that how long to run and what to average.
// All times are in s.
class Timeline {
 public:
  // See Wake for `quick_start`.
  Timeline(const Case& setup, const Site& site, std::span<const Vec3> probes, std::optional<double> quick_start);

  // Infinite if nothing suggests one.
  [[nodiscard]] double automatic_end() const;

  // Before this, loads that look settled may yet change.
  [[nodiscard]] double last_disturbance() const { return last_change(infinity) + arrival_; }

  // Of the sines that drive the case; 0 without any.
  [[nodiscard]] double longest_period() const { return periods_.empty() ? 0 : std::ranges::max(periods_); }

  // Whether the loads will never repeat: in turbulence, among initial vortices, or in another body's far wake.
  [[nodiscard]] bool irregular() const { return irregular_; }

  // Whether the loads at this end depend on more than the rotors' azimuths.
  [[nodiscard]] bool changing(double end) const { return irregular_ || !periods_.empty() || follows_table(end); }

  // The part of a run in which the wake has settled, as it is or in whole periods. The revolution may be 0.
  [[nodiscard]] double settled_length(double end) const;
  [[nodiscard]] Averaging settled_periods(double end, double revolution) const;

  // For how long the conditions have been those at this end.
  [[nodiscard]] double time_in_last_conditions(double end) const {
    return follows_table(end) ? end : end - last_change(end);
  }

  // The key of a table that has not begun to change by this end, if there is one.
  [[nodiscard]] std::optional<std::string> table_not_reached(double end) const;

 private:
  struct TimeTable {
    std::string key;
    Curve curve;
    bool tows;  // its slope is then the condition
  };

  // How long a wake takes from the start, or from a change.
  struct Durations {
    double settling = 0;
    double whole = 0;  // with a stretch to average
  };

  [[nodiscard]] double last_change(double end) const;
  [[nodiscard]] bool follows_table(double end) const;

  std::vector<TimeTable> tables_;
  std::optional<TableSpan> wind_table_;
  std::vector<double> periods_;
  bool irregular_ = false;
  double arrival_ = 0;  // of the wake, at the farthest body or probe in it
  Durations from_start_;
  Durations from_change_;
};

}  // namespace wakeloom
