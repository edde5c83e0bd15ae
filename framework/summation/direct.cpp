#include "framework/summation/direct.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/core/parallel.hpp"
#include "framework/summation/pairs.hpp"

namespace wakeloom {

void direct_sum(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result, double tolerance) {
  const std::size_t target_tile = targets.size() > 1024 ? 256 : 32;
  std::ranges::fill(result, 0.0);
  parallel_for((targets.size() + target_tile - 1) / target_tile, [&](std::size_t tile) {
    const std::size_t first = tile * target_tile;
    const auto part = targets.subspan(first, std::min(target_tile, targets.size() - first));
    add_pairs({&sources, 1}, smoothing, part, output, result.subspan(first * width(output)), tolerance);
  });
}

void ErrorSampler::warn_above(double tolerance, Log& log) const {
  if (error() <= tolerance) return;
  log.warn("wake.far_field", fmt::format("the far field's measured error reached {:.2g}, above its tolerance; lower "
                                         "wake.far_field.tolerance if that matters",
                                         error()));
}

void ErrorSampler::check(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                         Output output, std::span<const double> result) {
  if (targets.empty()) return;
  constexpr std::size_t samples = 32;
  std::array<std::size_t, samples> chosen{};
  std::array<Point, samples> points{};
  for (std::size_t sample = 0; sample < samples; ++sample) {
    place_ = std::fmod(place_ + std::numbers::phi, 1.0);  // spreads evenly, and never falls in step with a lattice
    chosen[sample] = static_cast<std::size_t>(place_ * static_cast<double>(targets.size()));
    points[sample] = targets[chosen[sample]];
  }
  std::array<double, samples * width(Output::gradient)> exact{};
  direct_sum(sources, smoothing, points, output, exact);
  for (std::size_t index = 0; index < samples * width(output); ++index) {
    squared_error_ +=
        square(result[chosen[index / width(output)] * width(output) + index % width(output)] - exact[index]);
    squared_ += square(exact[index]);
  }
}

}  // namespace wakeloom
