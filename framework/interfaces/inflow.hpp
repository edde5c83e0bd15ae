#pragma once

#include <span>

#include "framework/core/vec3.hpp"

namespace wakeloom {

// The flow that there would be without bodies or vortices.
class Inflow {
 public:
  static constexpr const char* kind = "inflow";
  virtual ~Inflow() = default;

  // m/s. Called from many threads at once.
  virtual void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const = 0;

  // The time average (m/s), on which coefficients and the direction of the wake are based.
  [[nodiscard]] virtual Vec3 mean(const Vec3& point) const = 0;

  // True if the velocity is the same everywhere and always.
  [[nodiscard]] virtual bool uniform() const = 0;
};

}  // namespace wakeloom
