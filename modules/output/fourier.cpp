#include "modules/output/fourier.hpp"

#include <fftw3.h>

#include <algorithm>
#include <complex>

#include "framework/core/numbers.hpp"

namespace wakeloom::modules::output {

std::vector<double> evenly_spaced(std::span<const double> times, std::span<const double> values) {
  std::vector<double> even(times.size());
  for (std::size_t index = 0, next = 1; index < even.size(); ++index) {
    const double time =
        std::lerp(times.front(), times.back(), static_cast<double>(index) / static_cast<double>(even.size() - 1));
    while (next + 1 < times.size() && times[next] < time) ++next;
    even[index] = std::lerp(values[next - 1], values[next], (time - times[next - 1]) / (times[next] - times[next - 1]));
  }
  return even;
}

std::vector<double> amplitudes(std::vector<double> values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value / count;
  for (std::size_t index = 0; index < values.size(); ++index) {
    values[index] = (values[index] - mean) * square(std::sin(pi * static_cast<double>(index) / count));
  }
  std::vector<std::complex<double>> waves(values.size() / 2 + 1);
  fftw_plan plan = fftw_plan_dft_r2c_1d(static_cast<int>(values.size()), values.data(),
                                        reinterpret_cast<fftw_complex*>(waves.data()), FFTW_ESTIMATE);
  fftw_execute(plan);
  fftw_destroy_plan(plan);
  std::vector<double> found(waves.size());
  std::ranges::transform(waves, found.begin(), [&](const auto& wave) { return 4 * std::abs(wave) / count; });
  found.front() = mean;
  return found;
}

// A Hann window passes noise over 1.5 intervals of frequency.
std::vector<double> power_density(std::span<const double> values, double interval, std::size_t segment) {
  std::vector<double> density(segment / 2 + 1);
  const std::size_t count = (values.size() - segment) / (segment / 2) + 1;
  const double factor = static_cast<double>(segment) * interval / (2 * 1.5 * static_cast<double>(count));
  for (std::size_t index = 0; index < count; ++index) {
    const auto part = values.subspan(index * (segment / 2), segment);
    const std::vector<double> waves = amplitudes({part.begin(), part.end()});
    for (std::size_t wave = 1; wave < waves.size(); ++wave) density[wave] += factor * square(waves[wave]);
  }
  return density;
}

}  // namespace wakeloom::modules::output
