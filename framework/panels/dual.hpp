#pragma once

#include <array>
#include <cmath>
#include <compare>

namespace wakeloom::panels {

// A number with its derivatives by the four unknowns at each end of an interval.
struct Dual {
  double value = 0;
  std::array<double, 8> slopes{};

  Dual(double constant = 0) : value(constant) {}  // NOLINT(google-explicit-constructor)
  Dual(double start, std::size_t unknown) : value(start) { slopes[unknown] = 1; }

  // A function of it, from that function's value and derivative.
  [[nodiscard]] Dual through(double result, double derivative) const {
    Dual found = result;
    for (std::size_t index = 0; index < slopes.size(); ++index) found.slopes[index] = derivative * slopes[index];
    return found;
  }
  static Dual of_two(double result, double by_a, const Dual& a, double by_b, const Dual& b) {
    Dual found = result;
    for (std::size_t index = 0; index < a.slopes.size(); ++index)
      found.slopes[index] = by_a * a.slopes[index] + by_b * b.slopes[index];
    return found;
  }

  friend Dual operator+(const Dual& a, const Dual& b) { return of_two(a.value + b.value, 1, a, 1, b); }
  friend Dual operator-(const Dual& a, const Dual& b) { return of_two(a.value - b.value, 1, a, -1, b); }
  friend Dual operator*(const Dual& a, const Dual& b) { return of_two(a.value * b.value, b.value, a, a.value, b); }
  friend Dual operator/(const Dual& a, const Dual& b) {
    return of_two(a.value / b.value, 1 / b.value, a, -a.value / (b.value * b.value), b);
  }
  friend std::partial_ordering operator<=>(const Dual& a, const Dual& b) { return a.value <=> b.value; }

  friend Dual exp(const Dual& a) { return a.through(std::exp(a.value), std::exp(a.value)); }
  friend Dual log(const Dual& a) { return a.through(std::log(a.value), 1 / a.value); }
  friend Dual tanh(const Dual& a) { return a.through(std::tanh(a.value), 1 - std::pow(std::tanh(a.value), 2)); }
  friend Dual pow(const Dual& a, double power) {
    const double lower = std::pow(a.value, power - 1);
    return a.through(lower * a.value, power * lower);
  }
  friend Dual squared(const Dual& a) { return a.through(a.value * a.value, 2 * a.value); }
  friend Dual larger(const Dual& a, const Dual& b) { return a < b ? b : a; }
  friend Dual smaller(const Dual& a, const Dual& b) { return a < b ? a : b; }
  friend Dual between(const Dual& a, const Dual& b, const Dual& share) { return a + share * (b - a); }
};

}  // namespace wakeloom::panels
