#pragma once

#include <memory>
#include <mutex>

#include "framework/core/numbers.hpp"

namespace wakeloom {

// Complex Fourier transforms of `lanes` lines side by side. A line's points follow each other in memory, each as the
// real parts of all lanes and then their imaginary parts. Arrays start on a cache line. Neither direction is
// normalised, and both may be called from many threads at once.
class LaneTransform {
 public:
  static constexpr int lanes = 16;
  static constexpr Index point = Index{2} * lanes;  // values

  virtual ~LaneTransform() = default;

  // Of `count` points followed by zeros.
  virtual void forward(const Real* points, int count, Real* spectrum) const = 0;

  // Gives the first `count` points, and destroys the spectrum.
  virtual void backward(Real* spectrum, Real* points, int count) const = 0;

  // Which point of a spectrum holds this wavenumber. A convolution has no need to sort them.
  [[nodiscard]] virtual int place(int wavenumber) const = 0;
};

class Fft {
 public:
  static constexpr const char* kind = "fft";
  virtual ~Fft() = default;

  // For any length. The outcome must not depend on a timing, so that a run can be repeated exactly.
  [[nodiscard]] virtual std::unique_ptr<LaneTransform> plan(int length) const = 0;
};

// FFTW's planner is one for the process, and not thread-safe. Hold this while making or destroying a plan.
std::mutex& fftw_planner_mutex();

}  // namespace wakeloom
