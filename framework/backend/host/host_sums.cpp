#include "framework/backend/sum_backend.hpp"
#include "framework/core/products.hpp"
#include "framework/summation/direct.hpp"

namespace wakeloom {
namespace {

// Each set is summed when it is asked for, while its targets are in the caller's cache.
class HostPairSums final : public PairSums {
 public:
  void start(Problem problem) override { problem_ = std::move(problem); }

  void add_to(std::size_t set, std::span<double> result) const override {
    thread_local std::vector<SourceRun> runs;
    runs.clear();
    const TargetSet targets = problem_.interactions(set, runs);
    if (runs.empty()) return;
    add_pairs(runs, *problem_.smoothing, problem_.targets.subspan(targets.first, targets.count), problem_.output,
              result, problem_.tolerance);
  }

  void direct_sum(SourceRun sources, const Smoothing& smoothing, std::span<const Point> targets, Output output,
                  std::span<double> result, double tolerance) override {
    wakeloom::direct_sum(sources, smoothing, targets, output, result, tolerance);
  }

 private:
  Problem problem_{};
};

// The outputs that are asked for together share each matrix while it is in cache.
class HostMatrixProducts final : public MatrixProducts {
 public:
  void start(Problem problem) override { problem_ = std::move(problem); }

  [[nodiscard]] const Real* results(std::size_t first, std::size_t end) override {
    thread_local Buffer<Real> outputs;
    thread_local std::vector<std::vector<Product>> by_matrix;
    const std::size_t length = problem_.length;
    by_matrix.resize(std::max(by_matrix.size(), problem_.matrices->size() / square(length)));
    outputs.reset(3 * length * (end - first));
    std::ranges::fill(outputs.span(), Real{0});
    for (std::size_t output = first; output < end; ++output) {
      for (const auto& [matrix, input] : problem_.terms(output))
        by_matrix[matrix].push_back(
            {problem_.inputs->data() + 3 * length * input, outputs.data() + 3 * length * (output - first)});
    }
    for (std::size_t matrix = 0; matrix < by_matrix.size(); ++matrix) {
      if (by_matrix[matrix].empty()) continue;
      add_products(problem_.matrices->data() + matrix * square(length), length, length, by_matrix[matrix]);
      by_matrix[matrix].clear();
    }
    return outputs.data();
  }

 private:
  Problem problem_{};
};

class HostSums final : public SumBackend {
 public:
  [[nodiscard]] std::unique_ptr<PairSums> pair_sums() override { return std::make_unique<HostPairSums>(); }
  [[nodiscard]] std::unique_ptr<MatrixProducts> matrix_products() override {
    return std::make_unique<HostMatrixProducts>();
  }
};

}  // namespace

SumBackend& host_sums() {
  static HostSums sums;
  return sums;
}

}  // namespace wakeloom
