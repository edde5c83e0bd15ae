#pragma once

#include "framework/core/log.hpp"

#include "framework/interfaces/far_field.hpp"

namespace wakeloom {

// Every pair, tiled and threaded. See FarField::evaluate, and add_pairs for the tolerance.
void direct_sum(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result, double tolerance = 0);

// Measures a fast sum's error as a run goes on, by summing directly at a sample of its targets.
class ErrorSampler {
 public:
  static constexpr long steps_between_checks = 10;

  // `result` is what the fast sum gave. Each call samples other targets.
  void check(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets, Output output,
             std::span<const double> result);

  // Over all samples so far, in the sense of FarField::tolerance.
  [[nodiscard]] double error() const { return squared_ > 0 ? std::sqrt(squared_error_ / squared_) : 0; }

  // Tells the user if that error is above the tolerance of the wake's far field.
  void warn_above(double tolerance, Log& log) const;

  void keep(auto& archive) { archive("place", place_)("squared_error", squared_error_)("squared_sum", squared_); }

 private:
  double place_ = 0;  // among the targets, from 0 to 1
  double squared_error_ = 0;
  double squared_ = 0;
};

}  // namespace wakeloom
