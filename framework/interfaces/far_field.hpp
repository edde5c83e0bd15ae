#pragma once

#include <span>

#include "framework/interfaces/cost.hpp"
#include "framework/interfaces/smoothing.hpp"
#include "framework/particles/sources.hpp"

namespace wakeloom {

class SumBackend;

// How large a sum will be.
struct SumSize {
  double sources = 0;
  double targets = 0;
  double smoothing =
      0;  // of particles, whose gradient is wanted: their core radius over their spacing; 0 for filaments
};

// Sums what many sources induce at many targets, in unbounded space.
class FarField {
 public:
  static constexpr const char* kind = "far_field";
  virtual ~FarField() = default;

  // The root mean square error over the targets, as a share of the root mean square result. 0 for the direct sum.
  [[nodiscard]] virtual double tolerance() const = 0;

  // Offers the operations of a back end, for the time of this call. A method that takes none is host code.
  virtual void attach(SumBackend& /*backend*/) {}

  // Of one sum. The default is that of a multilevel method.
  [[nodiscard]] virtual Cost cost(const SumSize& size) const {
    if (size.smoothing == 0) return {325 * size.sources, 6e-6 * size.targets + 2e-7 * size.sources};
    return {100 * size.sources + 300 * size.targets,
            3e-6 * cube(size.smoothing) * size.targets + 1e-7 * (size.sources - size.targets)};
  }

  // Overwrites `result`, which holds width(output) values for each target. Positions are finite, and should be near
  // the origin, since they have the precision of Real. It keeps its work space, so it serves one caller at a time.
  virtual void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                        Output output, std::span<double> result) = 0;
};

}  // namespace wakeloom
