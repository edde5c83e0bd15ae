#pragma once

#include <span>

#include "framework/interfaces/device.hpp"
#include "framework/interfaces/smoothing.hpp"
#include "framework/particles/sources.hpp"

namespace wakeloom {

// Sums what many sources induce at many targets, in unbounded space.
class FarField {
 public:
  static constexpr const char* kind = "far_field";
  virtual ~FarField() = default;

  // The root mean square error over the targets, as a share of the root mean square result. 0 for the direct sum.
  [[nodiscard]] virtual double tolerance() const = 0;

  // Whether it has a version for a device, which it then uses from now on. The device outlives that use.
  virtual bool use_device(Accelerator& /*device*/) { return false; }

  // Overwrites `result`, which holds width(output) values for each target. Positions are finite, and should be near
  // the origin, since they have the precision of Real. It keeps its work space, so it serves one caller at a time.
  virtual void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                        Output output, std::span<double> result) = 0;
};

}  // namespace wakeloom
