#pragma once

#include "framework/core/archive.hpp"
#include "framework/interfaces/analysis.hpp"

namespace wakeloom {

// Tells when the loads have settled: when their means over each window agree throughout the last third of the run.
// A wake's pull on its rotor fades with the square of the time, so what change is left is then about as small.
class Settling {
 public:
  // The window is in s, and the tolerance a share of each load.
  Settling(double window, double tolerance) : window_(window), tolerance_(tolerance) {}

  [[nodiscard]] double window() const { return window_; }

  // After each step.
  bool settled(const Clock& clock, const std::deque<BodyState>& bodies);

  // The largest share by which a load has changed over the last third; infinite before there are three windows.
  [[nodiscard]] double change() const;

  void keep(Archive& archive) { archive(window_, sums_, means_); }

 private:
  double window_;
  double tolerance_;
  std::vector<double> sums_;   // of each load, in the open window
  std::vector<double> means_;  // by window and load
};

}  // namespace wakeloom
