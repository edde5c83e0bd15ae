#pragma once

#include <cmath>

namespace wakeloom::curves {

// A distribution of the 10-minute mean wind. With the shape 2 it is Rayleigh's.
struct Weibull {
  double mean = 0;  // m/s
  double shape = 2;

  [[nodiscard]] double scale() const { return mean / std::tgamma(1 + 1 / shape); }
  // The share of the time between two speeds (m/s).
  [[nodiscard]] double between(double low, double high) const {
    return std::exp(-std::pow(low / scale(), shape)) - std::exp(-std::pow(high / scale(), shape));
  }
};

inline constexpr double hours_in_a_year = 8766;

}  // namespace wakeloom::curves
