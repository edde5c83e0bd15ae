#include "framework/summation/gaussian_kernel.hpp"

#include <array>
#include <cmath>

#include "framework/core/numbers.hpp"

namespace wakeloom {
namespace {

// A polynomial in rho^2.
using Even = std::array<double, 5>;

double evaluate_series(const Even& polynomial, double rho) {
  double value = 0;
  for (std::size_t power = polynomial.size(); power-- > 0;) value = value * rho * rho + polynomial[power];
  return value;
}

// With F = erf(rho / sqrt 2) and E = sqrt(2 / pi) exp(-rho^2 / 2):
// g = F / rho + stream E, q = F + rho velocity E, zeta = vorticity E.
struct Polynomials {
  Even stream;
  Even velocity;
  Even vorticity;
};

constexpr std::array<Polynomials, 5> by_order{{
    {{0}, {-1}, {1}},
    {{1. / 2}, {-1, 1. / 2}, {5. / 2, -1. / 2}},
    {{7. / 8, -1. / 8}, {-1, 9. / 8, -1. / 8}, {35. / 8, -7. / 4, 1. / 8}},
    {{19. / 16, -1. / 3, 1. / 48}, {-1, 89. / 48, -5. / 12, 1. / 48}, {105. / 16, -63. / 16, 9. / 16, -1. / 48}},
    {{187. / 128, -233. / 384, 29. / 384, -1. / 384},
     {-1, 1027. / 384, -349. / 384, 35. / 384, -1. / 384},
     {1155. / 128, -231. / 32, 99. / 64, -11. / 96, 1. / 384}},
}};

// (F / E - rho) / rho^3 as its series 1/3 + rho^2/15 + ..., which has none of the closed form's cancellation.
double erf_remainder(double rho) {
  double term = 1. / 3;
  double sum = term;
  for (int odd = 5; term > 1e-17; odd += 2) sum += term *= rho * rho / odd;
  return sum;
}

}  // namespace

KernelValues GaussianKernel::at(double rho) const {
  const auto& [stream, velocity, vorticity] = by_order[order_ / 2 - 1];
  const double bell = std::sqrt(2 / pi) * std::exp(-rho * rho / 2);
  const double zeta = evaluate_series(vorticity, rho) * bell;
  if (rho < 1) {
    const double remainder = erf_remainder(rho);
    const Even rest{velocity[1], velocity[2], velocity[3], velocity[4]};
    return {(1 + rho * rho * remainder + evaluate_series(stream, rho)) * bell,
            (remainder + evaluate_series(rest, rho)) * bell, zeta};
  }
  const double error_function = std::erf(rho / std::numbers::sqrt2);
  return {error_function / rho + evaluate_series(stream, rho) * bell,
          (error_function + rho * evaluate_series(velocity, rho) * bell) / cube(rho), zeta};
}

}  // namespace wakeloom
