#pragma once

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

  // The smoothing error falls with this power of sigma.
  [[nodiscard]] virtual int order() const = 0;
};

}  // namespace wakeloom
