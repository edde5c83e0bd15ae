#include "framework/backend/opencl/opencl_sums.hpp"

#include <fmt/format.h>
#include <map>
#include <tuple>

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
  std::string text = device_source("pairs.cl");
  text.replace(text.find(word), word.size(), device_source("pair_formulas.cl"));
  return fmt::format("#define HOW {}\n#define WHAT {}\n#define FILAMENTS {:d}\n#define TILE {}\n{}",
                     static_cast<int>(smoothing.form()), static_cast<int>(output), smoothing.filaments(), pair_tile,
                     text);
}

// The device works from `start` on, while the host does something else.
class OpenClPairSums final : public PairSums {
 public:
  explicit OpenClPairSums(Accelerator& device) : device_(device) {}

  void start(Problem problem) override {
    copy_into(problem.sources, sources_);
    copy_into(problem.targets, targets_);
    list_tasks(problem);
    const Smoothing& smoothing = *problem.smoothing;
    const Output output = problem.output;
    width_ = width(output);
    results_.reset(width_ * targets_.size());
    std::vector<Real> series =
        output == Output::stream_function && !smoothing.filaments() ? smoothing.stream() : smoothing.velocity();
    const Index terms = std::ssize(series);
    series.insert(series.end(), smoothing.slope().begin(), smoothing.slope().end());
    DeviceProgram*& program = programs_[{static_cast<int>(smoothing.form()), smoothing.filaments(), output}];
    if (program == nullptr) program = &device_.program(pair_source(smoothing, output));
    const auto [c0, c1, c2] = smoothing.closed();
    Launch(device_, *program, "sum_pairs")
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

  void wait() override { device_.copy_to_host(results_); }

  void add_to(std::size_t set, std::span<double> result) const override {
    const Real* sum = results_.data() + first_targets_[set] * width_;
    for (double& value : result) value += static_cast<double>(*sum++) * (1 / (4 * pi));
  }

  void direct_sum(SourceRun sources, const Smoothing& smoothing, std::span<const Point> targets, Output output,
                  std::span<double> result, double /*tolerance*/) override {
    const auto all = [&](std::size_t /*set*/, std::vector<SourceRun>& runs) {
      runs.push_back(sources);
      return TargetSet{0, targets.size()};
    };
    start({sources, targets, 1, all, &smoothing, output, 0});
    wait();
    std::ranges::fill(result, 0.0);
    add_to(0, result.first(width_ * targets.size()));
  }

 private:
  // A task is a work-group's targets and its runs of sources.
  void list_tasks(const Problem& problem) {
    tasks_.clear();
    runs_.clear();
    first_targets_.clear();
    std::vector<SourceRun> runs;
    for (std::size_t set = 0; set < problem.sets; ++set) {
      runs.clear();
      const auto [first_target, targets] = problem.interactions(set, runs);
      first_targets_.push_back(first_target);
      const auto first_run = static_cast<int>(runs_.size() / 2);
      for (const SourceRun run : runs) {
        const auto first = static_cast<int>(run.data() - problem.sources.data());
        runs_.insert(runs_.end(), {first, first + static_cast<int>(run.size())});
      }
      for (std::size_t done = 0; done < targets; done += pair_tile) {
        tasks_.insert(tasks_.end(),
                      {static_cast<int>(first_target + done), static_cast<int>(std::min(pair_tile, targets - done)),
                       first_run, static_cast<int>(runs_.size() / 2)});
      }
    }
  }

  Accelerator& device_;
  std::map<std::tuple<int, bool, Output>, DeviceProgram*> programs_;
  Buffer<Source> sources_;
  Buffer<Point> targets_;
  std::vector<int> tasks_;
  std::vector<int> runs_;
  std::vector<std::size_t> first_targets_;  // of each set
  std::size_t width_ = 0;
  Buffer<Real> results_;
};

class OpenClMatrixProducts final : public MatrixProducts {
 public:
  explicit OpenClMatrixProducts(Accelerator& device) : device_(device) {}

  void start(Problem problem) override {
    constexpr std::size_t group_size = 64;
    std::vector<int> starts{0};
    std::vector<int> terms;
    for (std::size_t output = 0; output < problem.outputs; ++output) {
      for (const auto& [matrix, input] : problem.terms(output))
        terms.insert(terms.end(), {static_cast<int>(matrix), static_cast<int>(input)});
      starts.push_back(static_cast<int>(terms.size() / 2));
    }
    length_ = problem.length;
    outputs_.reset(3 * length_ * problem.outputs);
    DeviceProgram*& program = programs_[length_];
    if (program == nullptr)
      program = &device_.program(
          fmt::format("#define STRIDE {}\n#define LANES {}\n{}", length_, group_size, device_source("products.cl")));
    Launch(device_, *program, "add_products")
        .reads(*problem.matrices)
        .reads(*problem.inputs)
        .table(starts)
        .table(terms)
        .writes(outputs_)
        .run(problem.outputs, group_size);
    device_.copy_to_host(outputs_);
  }

  [[nodiscard]] const Real* results(std::size_t first, std::size_t /*end*/) override {
    return outputs_.data() + 3 * length_ * first;
  }

 private:
  Accelerator& device_;
  std::map<std::size_t, DeviceProgram*> programs_;  // by length
  std::size_t length_ = 0;
  Buffer<Real> outputs_;
};

}  // namespace

std::unique_ptr<PairSums> OpenClSums::pair_sums() {
  used_ = true;
  return std::make_unique<OpenClPairSums>(device_);
}

std::unique_ptr<MatrixProducts> OpenClSums::matrix_products() {
  used_ = true;
  return std::make_unique<OpenClMatrixProducts>(device_);
}

}  // namespace wakeloom
