#include "framework/interfaces/smoothing.hpp"

#include <algorithm>
#include <cmath>

#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

constexpr double rounding = sizeof(Real) == sizeof(float) ? 3e-8 : 1e-13;
constexpr std::array checkpoints{0.01, 0.4, 0.9, 2.0, 7.0, 30.0, 400.0};

constexpr const char* never_singular =
    "this kernel or core is not algebraic and does not become singular within a few radii, so sums over particles and "
    "filaments cannot use it";

// The quadratic through three points.
std::array<double, 3> quadratic(const std::function<double(double)>& function, double a, double b, double c) {
  const double first = (function(b) - function(a)) / (b - a);
  const double second = ((function(c) - function(b)) / (c - b) - first) / (c - a);
  std::array coefficients{function(a) - first * a + second * a * b, first - second * (a + b), second};
  for (double& coefficient : coefficients) coefficient = std::abs(coefficient) < 1e-12 ? 0 : coefficient;
  return coefficients;
}

double evaluate(const std::array<double, 3>& quadratic, double x) {
  return quadratic[0] + x * (quadratic[1] + x * quadratic[2]);
}

std::vector<double> chebyshev(const std::function<double(double)>& function, double limit, double precision) {
  constexpr int samples = 96;
  std::vector<double> series(samples);
  for (int sample = 0; sample < samples; ++sample) {
    const double angle = pi * (sample + 0.5) / samples;
    const double value = function(limit * (1 + std::cos(angle)) / 2);
    for (int term = 0; term < samples; ++term)
      series[term] += (term == 0 ? 1 : 2) * value * std::cos(term * angle) / samples;
  }
  // What is cut off adds up over the thousands of sources within the limit.
  const double negligible = std::max({precision / 300, rounding / 10, 3e-15}) * std::abs(function(0));
  while (series.size() > 2 && std::abs(series.back()) < negligible) series.pop_back();
  if (series.size() > samples - 8) throw InputError(never_singular);
  return series;
}

std::vector<double> differentiated(const std::vector<double>& series, double limit) {
  std::vector<double> slope(series.size() + 1);
  for (std::size_t term = series.size() - 1; term > 0; --term) {
    slope[term - 1] = slope[term + 1] + 4 / limit * static_cast<double>(term) * series[term];
  }
  slope[0] /= 2;
  slope.resize(series.size());
  return slope;
}

Smoothing::Series rounded(const std::vector<double>& series) {
  Smoothing::Series values(series.size());
  std::ranges::transform(series, values.begin(), [](double value) { return static_cast<Real>(value); });
  return values;
}

}  // namespace

Smoothing::Smoothing(const Kernel& kernel, double precision) : precision_(std::max(precision, rounding)) {
  // The second term is the deviation of the velocity's gradient.
  tabulate([&](double rho) {
    const KernelValues values = kernel.at(rho);
    return std::max(std::abs(1 - cube(rho) * values.velocity), std::abs(cube(rho) * values.vorticity / 3));
  });
  const auto over_t = [&](double t_squared) {
    return kernel.at(std::sqrt(1 / t_squared - 1)).stream / std::sqrt(t_squared);
  };
  closed_ = quadratic(over_t, 0.25, 0.5, 1);
  form_ = Form::closed;
  const auto matches = [&](double x) { return std::abs(evaluate(closed_, 1 / (1 + x)) - over_t(1 / (1 + x))) < 1e-12; };
  if (std::ranges::all_of(checkpoints, matches)) return;
  fit([&](double x) { return kernel.at(std::sqrt(x)).velocity; });
  stream_ = rounded(chebyshev([&](double x) { return kernel.at(std::sqrt(x)).stream; }, limit_, precision_));
}

Smoothing::Smoothing(const VortexCore& core) : filaments_(true), form_(Form::closed), precision_(rounding) {
  tabulate([&](double rho) { return std::abs(1 - core.share(rho * rho)); });
  closed_ = quadratic([&](double x) { return square(x / core.share(x)); }, 0.25, 0.5, 0.75);
  const auto matches = [&](double x) {
    return std::abs(std::min(1.0, x / std::sqrt(evaluate(closed_, x))) - core.share(x)) < 1e-12;
  };
  if (std::ranges::all_of(checkpoints, matches)) return;
  fit([&](double x) { return core.share(x + 1e-30) / (x + 1e-30); });
}

void Smoothing::tabulate(const std::function<double(double)>& deviation) {
  double largest = 0;
  for (int step = 600; step >= 0; --step) {
    const double rho = std::pow(1.02, step);
    largest = std::max(largest, deviation(rho));
    deviations_.emplace_back(rho, largest);
  }
}

void Smoothing::fit(const std::function<double(double)>& velocity) {
  form_ = Form::fitted;
  if (reach(precision_) > 100) throw InputError(never_singular);
  limit_ = square(reach(precision_));
  const std::vector<double> series = chebyshev(velocity, limit_, precision_);
  velocity_ = rounded(series);
  slope_ = rounded(differentiated(series, limit_));
}

double Smoothing::reach(double tolerance) const {
  if (deviations_.empty()) return 0;
  const auto too_near = std::ranges::upper_bound(deviations_, tolerance, {}, &std::pair<double, double>::second);
  return too_near == deviations_.begin() ? infinity : (too_near - 1)->first;
}

}  // namespace wakeloom
