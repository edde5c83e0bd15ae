#pragma once

#include <optional>

#include "framework/core/vec3.hpp"

namespace wakeloom {

// The shape of a particle of strength alpha and core radius sigma, at rho = r / sigma.
struct KernelValues {
  double stream;     // g:         psi   = alpha g / (4 pi sigma)
  double velocity;   // q / rho^3: u     = alpha x r (q / rho^3) / (4 pi sigma^3), with q = -rho^2 g'
  double vorticity;  // zeta:      omega = alpha zeta / (4 pi sigma^3), with q' = rho^2 zeta
};

// A regularised Green's function. Consumers tabulate or fit it once, and own the loops that use it.
class Kernel {
 public:
  static constexpr const char* kind = "kernel";
  virtual ~Kernel() = default;

  // Accurate to double precision for any rho >= 0.
  [[nodiscard]] virtual KernelValues at(double rho) const = 0;

  // Beyond this rho the kernel equals the singular one (g = 1 / rho) to rounding.
  [[nodiscard]] virtual double singular_beyond() const = 0;

  // sigma over the cell size.
  [[nodiscard]] virtual double smoothing() const = 0;

  // The smoothing error falls with this power of sigma; with no value, faster than any.
  [[nodiscard]] virtual std::optional<int> order() const = 0;

  // For a kernel that is defined on the mesh by its Fourier transform: that transform at a wavenumber other than zero,
  // in units of cells. It tends to 1 / k^2 for long waves.
  [[nodiscard]] virtual std::optional<double> spectrum(const Vec3& /*wavenumber*/) const { return std::nullopt; }
};

}  // namespace wakeloom
