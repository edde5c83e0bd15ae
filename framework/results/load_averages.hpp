#pragma once

#include <deque>

#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// One body's loads, averaged over the last stretch of time and weighted by the length of each step.
class LoadAverages {
 public:
  static const std::vector<std::string>& span_columns();

  // The window is in s; if it is zero, the last step alone counts.
  explicit LoadAverages(double window) : window_(window) {}

  void add(const Clock& clock, const BodyState& state);

  // The body's totals under their own names.
  [[nodiscard]] std::vector<Figure> totals(const BodyState& state) const;

  // A row for each section, averaged over the blades too.
  [[nodiscard]] std::vector<std::vector<double>> span(const BodyState& state) const;

  void keep(Archive& archive) { archive(samples_); }

 private:
  struct Sample {
    double time;
    double length;
    std::vector<double> values;  // the totals, and then the span's rows

    void keep(Archive& archive) { archive(time, length, values); }
  };

  [[nodiscard]] double mean(std::size_t index) const;

  double window_;
  std::deque<Sample> samples_;
};

}  // namespace wakeloom
