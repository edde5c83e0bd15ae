#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "framework/core/numbers.hpp"
#include "framework/interfaces/core.hpp"
#include "framework/interfaces/kernel.hpp"

namespace wakeloom {

// A kernel or a filament's core as data for the vector loops, which so serve any module without a call for each pair.
// With x = rho^2, it is matched by a closed form where one fits, and otherwise by Chebyshev series up to the x beyond
// which it is singular to the precision of Real.
//
// A filament's rho is the distance to its nearest point, not to its endless line, so its core has no effect far away.
class Smoothing {
 public:
  enum class Form : std::uint8_t {
    singular,
    closed,  // particles: g = t (c0 + c1 t^2 + c2 t^4), t = 1 / sqrt(1 + x). Filaments: share = x / sqrt(c0 + c1 x + c2
             // x^2), at most 1
    fitted
  };
  using Series = std::vector<Real>;

  // Particles without a core, which no target may come close to.
  Smoothing() = default;

  // These throw InputError for a shape that neither form can match. A coarser precision than that of Real gives shorter
  // series.
  explicit Smoothing(const Kernel& kernel, double precision = 0);
  explicit Smoothing(const VortexCore& core);

  [[nodiscard]] bool filaments() const { return filaments_; }
  [[nodiscard]] Form form() const { return form_; }
  [[nodiscard]] const std::array<double, 3>& closed() const { return closed_; }

  // The series are in 2x / limit - 1.
  [[nodiscard]] double limit() const { return limit_; }
  [[nodiscard]] const Series& stream() const { return stream_; }      // g
  [[nodiscard]] const Series& velocity() const { return velocity_; }  // q / rho^3, or a filament's share / x
  [[nodiscard]] const Series& slope() const { return slope_; }        // of `velocity`, with x

  // The rho beyond which a source differs from a singular one by less than this share.
  [[nodiscard]] double reach(double tolerance) const;

 private:
  void tabulate(const std::function<double(double)>& deviation);
  void fit(const std::function<double(double)>& velocity);

  bool filaments_ = false;
  Form form_ = Form::singular;
  double precision_ = 0;
  std::array<double, 3> closed_{};
  double limit_ = 0;
  Series stream_;
  Series velocity_;
  Series slope_;
  std::vector<std::pair<double, double>> deviations_;  // rho, and the largest deviation from there on
};

}  // namespace wakeloom
