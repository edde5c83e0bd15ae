#include <complex>

#include "framework/interfaces/kernel.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::kernel {
namespace {

// From the continued fraction of the exponential integral E1(ix) (Abramowitz and Stegun 1964, 5.1.22), for x above 4.
double sine_integral(double x) {
  std::complex<double> tail;
  for (int depth = 4 + static_cast<int>(240 / x); depth > 0; --depth) {
    tail = square<double>(depth) / (std::complex<double>(2 * depth + 1, x) - tail);
  }
  return pi / 2 + (std::polar(1.0, -x) / (std::complex<double>(1, x) - tail)).imag();
}

// A sharp spectral cut-off at the Nyquist wavenumber pi / h (Hejlesen et al. 2019): g = 2 / pi Si(rho) / rho.
class Spectral final : public Kernel {
 public:
  [[nodiscard]] KernelValues at(double rho) const override {
    if (rho > 4) {
      const double integral = sine_integral(rho);
      return {2 / pi * integral / rho, 2 / pi * (integral - std::sin(rho)) / cube(rho),
              2 / pi * (std::sin(rho) - rho * std::cos(rho)) / cube(rho)};
    }
    KernelValues values{};
    double term = 2 / pi;  // times (-rho^2)^n / (2n + 1)!
    for (int odd = 1; odd < 40; odd += 2) {
      values.stream += term / odd;
      values.velocity += term / square(odd + 2);
      values.vorticity += term / (odd + 2);
      term *= -rho * rho / ((odd + 1) * (odd + 2));
    }
    return values;
  }

  [[nodiscard]] double singular_beyond() const override { return infinity; }
  [[nodiscard]] double smoothing() const override { return 1 / pi; }
  [[nodiscard]] std::optional<int> order() const override { return std::nullopt; }

  [[nodiscard]] std::optional<double> spectrum(const Vec3& wavenumber) const override {
    const double squared = dot(wavenumber, wavenumber);
    return squared < square(pi) * (1 - 1e-12) ? 1 / squared : 0;
  }
};

}  // namespace

Module spectral() {
  return describe<Kernel, Spectral>("spectral",
                                    "No smoothing of the waves that the mesh resolves (Hejlesen et al. 2019).");
}

}  // namespace wakeloom::modules::kernel
