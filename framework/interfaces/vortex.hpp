#pragma once

#include <span>

#include "framework/core/bounds.hpp"

namespace wakeloom {

// Vorticity that is present at the start.
class Vortex {
 public:
  static constexpr const char* kind = "vortex";
  virtual ~Vortex() = default;

  // There is no vorticity outside. They are infinite along an axis on which the vortex never ends.
  [[nodiscard]] virtual Bounds bounds() const = 0;

  // The smallest length (m) that a wake has to resolve.
  [[nodiscard]] virtual double core_radius() const = 0;

  // Adds the vorticity (1/s) at each point. Called from many threads at once.
  virtual void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const = 0;
};

}  // namespace wakeloom
