#include "framework/backend/opencl/device_pairs.hpp"

#include <fmt/format.h>

#include "framework/backend/opencl/launch.hpp"

namespace wakeloom {
namespace {

// Targets of a work-group, and sources in its local memory. A tree's leaves hold about as many.
constexpr std::size_t pair_tile = 64;

template <class T>
void copy_into(std::span<const T> values, Buffer<T>& buffer) {
  check_count(std::ssize(values));
  buffer.reset(values.size());
  std::ranges::copy(values, buffer.data());
}

std::string pair_source(const Smoothing& smoothing, Output output) {
  constexpr std::string_view word = "PAIR_FORMULAS";
  std::string text = device_source("device_pairs.cl");
  text.replace(text.find(word), word.size(), device_source("pair_formulas.cl"));
  return fmt::format("#define HOW {}\n#define WHAT {}\n#define FILAMENTS {:d}\n#define TILE {}\n{}",
                     static_cast<int>(smoothing.form()), static_cast<int>(output), smoothing.filaments(), pair_tile,
                     text);
}

}  // namespace

void DevicePairs::begin(SourceRun sources, std::span<const Point> targets) {
  given_ = sources;
  copy_into(sources, sources_);
  copy_into(targets, targets_);
  tasks_.clear();
  runs_.clear();
}

void DevicePairs::list(std::size_t first_target, std::size_t targets, std::span<const SourceRun> runs) {
  const auto first_run = static_cast<int>(runs_.size() / 2);
  for (const SourceRun run : runs) {
    const auto first = static_cast<int>(run.data() - given_.data());
    runs_.insert(runs_.end(), {first, first + static_cast<int>(run.size())});
  }
  for (std::size_t done = 0; done < targets; done += pair_tile) {
    tasks_.insert(tasks_.end(),
                  {static_cast<int>(first_target + done), static_cast<int>(std::min(pair_tile, targets - done)),
                   first_run, static_cast<int>(runs_.size() / 2)});
  }
}

void DevicePairs::start(const Smoothing& smoothing, Output output) {
  width_ = width(output);
  results_.reset(width_ * targets_.size());
  std::vector<Real> series =
      output == Output::stream_function && !smoothing.filaments() ? smoothing.stream() : smoothing.velocity();
  const Index terms = std::ssize(series);
  series.insert(series.end(), smoothing.slope().begin(), smoothing.slope().end());
  const std::string source = pair_source(smoothing, output);
  const auto [c0, c1, c2] = smoothing.closed();
  Launch(device_, source, "sum_pairs")
      .reads(sources_)
      .reads(targets_)
      .table(tasks_)
      .table(runs_)
      .vector({c0, c1, c2})
      .real(smoothing.limit())
      .whole(terms)
      .table(series)
      .writes(results_)
      .run(tasks_.size() / 4, pair_tile);
}

void DevicePairs::add_to(std::size_t first_target, std::span<double> result) const {
  const Real* sum = results_.data() + first_target * width_;
  for (double& value : result) value += static_cast<double>(*sum++) * (1 / (4 * pi));
}

void DevicePairs::direct_sum(SourceRun sources, const Smoothing& smoothing, std::span<const Point> targets,
                             Output output, std::span<double> result) {
  begin(sources, targets);
  list(0, targets.size(), {&sources, 1});
  start(smoothing, output);
  wait();
  std::ranges::fill(result, 0.0);
  add_to(0, result.first(width_ * targets.size()));
}

}  // namespace wakeloom
