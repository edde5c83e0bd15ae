#pragma once

#include "framework/interfaces/device.hpp"
#include "framework/summation/pairs.hpp"

namespace wakeloom {

// What add_pairs does, for many sets of targets at once on a device.
class DevicePairs {
 public:
  explicit DevicePairs(Accelerator& device) : device_(device) {}

  void begin(SourceRun sources, std::span<const Point> targets);

  // So many targets from the first take these runs, which lie among the sources. Each target is listed once.
  void list(std::size_t first_target, std::size_t targets, std::span<const SourceRun> runs);

  // The host can do other work until it waits.
  void start(const Smoothing& smoothing, Output output);
  void wait() { device_.bring(results_); }

  // For the targets from the first on. May be called from many threads at once.
  void add_to(std::size_t first_target, std::span<double> result) const;

  // All sources at all targets. See FarField::evaluate.
  void direct_sum(SourceRun sources, const Smoothing& smoothing, std::span<const Point> targets, Output output,
                  std::span<double> result);

 private:
  Accelerator& device_;
  SourceRun given_;
  Buffer<Source> sources_;
  Buffer<Point> targets_;
  std::vector<int> tasks_;
  std::vector<int> runs_;
  std::size_t width_ = 0;
  Buffer<Real> results_;
};

}  // namespace wakeloom
