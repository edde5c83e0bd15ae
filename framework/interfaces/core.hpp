#pragma once

namespace wakeloom {

// Puts the peak swirl of a Gaussian core at its radius.
inline constexpr double oseen_constant = 1.25643;

// The swirl profile of a filament. Consumers fit it once, and own the loops that use it.
class VortexCore {
 public:
  static constexpr const char* kind = "core";
  virtual ~VortexCore() = default;

  // The share of a singular filament's velocity, at a squared distance in core radii. The swirl peaks at 1.
  [[nodiscard]] virtual double share(double rho_squared) const = 0;
};

}  // namespace wakeloom
