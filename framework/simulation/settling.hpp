#pragma once

#include "framework/core/archive.hpp"
#include "framework/interfaces/analysis.hpp"

namespace wakeloom {

// Tells how far the loads have settled, from their means over each window in the last third of the run. The induction
// converges as 1/t^2, so the error that remains is about as large as their change there.
class Settling {
 public:
  // Of the load that changed most.
  struct Change {
    double share = infinity;  // infinite before there are three windows
    std::string body{};
    std::string load{};
    bool one_way = true;  // whether its means rose or fell, and did not swing
  };

  // In s.
  explicit Settling(double window) : window_(window) {}

  [[nodiscard]] double window() const { return window_; }

  // After each step. Returns whether it closed a window.
  bool add(const Clock& clock, const std::deque<BodyState>& bodies);

  // Of the part of the run from a time (s) on. The speed (m/s) gives a body at rest its scale of force.
  [[nodiscard]] Change change(const std::deque<BodyState>& bodies, double wake_speed, double from) const;

  void keep(Archive& archive) { archive("window", window_)("sums", sums_)("means", means_); }

 private:
  double window_;
  std::vector<double> sums_;   // of each load, in the open window
  std::vector<double> means_;  // by window and load
};

}  // namespace wakeloom
