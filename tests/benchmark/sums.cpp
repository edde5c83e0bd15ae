#include <fmt/format.h>

#include "registry/assembly.hpp"
#include "tests/benchmark/benchmarks.hpp"
#include "tests/support/layouts.hpp"

namespace wakeloom {
namespace {

template <class Interface>
std::shared_ptr<Interface> make(const std::string& yaml) {
  return std::static_pointer_cast<Interface>(build_module(built_in_modules(), Interface::kind, parse_config(yaml, {})));
}

template <class Work>
double best_of_three(int threads, const Work& work) {
  double best = infinity;
  with_threads(threads, [&] {
    for (int repeat = 0; repeat < 3; ++repeat) {
      const Stopwatch watch;
      work();
      best = std::min(best, watch.seconds());
    }
  });
  return best;
}

// The textbook loop over straight filaments with Vatistas cores, in single precision, as the compiler makes it at -O3.
void plain_filaments(std::span<const Source> sources, std::span<const Point> targets, std::span<double> result) {
  for (std::size_t target = 0; target < targets.size(); ++target) {
    std::array<float, 3> sum{};
    for (const Source& source : sources) {
      std::array<float, 3> along{};
      std::array<float, 3> first{};
      std::array<float, 3> second{};
      for (int axis = 0; axis < 3; ++axis) {
        along[axis] = static_cast<float>(source.vector[axis]);
        first[axis] = static_cast<float>(targets[target][axis] - source.position[axis]);
        second[axis] = first[axis] - along[axis];
      }
      const auto dot = [](const auto& a, const auto& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; };
      const std::array swirl{first[1] * second[2] - first[2] * second[1], first[2] * second[0] - first[0] * second[2],
                             first[0] * second[1] - first[1] * second[0]};
      const float a = std::sqrt(dot(first, first));
      const float b = std::sqrt(dot(second, second));
      const float denominator = a * b * (a * b + dot(first, second));
      if (denominator <= 0) continue;
      const float rho_squared =
          dot(swirl, swirl) / (dot(along, along) * static_cast<float>(square(source.core_radius)));
      const float factor =
          static_cast<float>(source.scale) * (a + b) / denominator * rho_squared / std::sqrt(1 + square(rho_squared));
      for (int axis = 0; axis < 3; ++axis) sum[axis] += factor * swirl[axis];
    }
    for (std::size_t axis = 0; axis < 3; ++axis) result[3 * target + axis] = sum[axis] / (4 * pi);
  }
}

void time_direct() {
  const std::vector<Source> sources = test::rotor_wake(14'400, 0.01);
  const std::vector<Point> targets = test::positions_of(test::cloud(4096, 1));
  std::vector<double> result(3 * targets.size());
  const Smoothing smoothing(*make<VortexCore>("vatistas"));
  const double pairs = 1e-6 * static_cast<double>(sources.size() * targets.size());
  const double plain = best_of_three(1, [&] { plain_filaments(sources, targets, result); });
  const double tuned = best_of_three(1, [&] { direct_sum(sources, smoothing, targets, Output::velocity, result); });
  fmt::print("\nfilaments on one thread, million pairs a second: plain loop {:.0f}, direct {:.0f} ({:.1f} times)\n",
             pairs / plain, pairs / tuned, plain / tuned);
}

}  // namespace

void benchmark_sums(const std::vector<int>& counts) {
  time_direct();
  const Smoothing smoothing(*make<Kernel>("{type: gaussian, order: 2}"));
  fmt::print(
      "\nvelocity of a cloud on itself, Gaussian cores of a tenth of the spacing\n{:<10} {:>9} {:>9} {:>9} {:>12} "
      "{:>13}\n",
      "", "particles", "tolerance", "error", "1 thread, s", "2 threads, s");
  for (const char* name : {"mlmic", "treecode"}) {
    for (const int count : counts) {
      const std::vector<Source> sources = test::cloud(count, 0.1 / std::cbrt(count));
      const std::vector<Point> targets = test::positions_of(sources);
      std::vector<double> result(3 * targets.size());
      for (const double tolerance : {1e-3, 1e-4}) {
        const auto far_field = make<FarField>(fmt::format("{{type: {}, tolerance: {}}}", name, tolerance));
        const auto sum = [&] { far_field->evaluate(sources, smoothing, targets, Output::velocity, result); };
        const double serial = best_of_three(1, sum);
        const double parallel = best_of_three(2, sum);
        ErrorSampler sampler;
        for (int round = 0; round < 30; ++round) sampler.check(sources, smoothing, targets, Output::velocity, result);
        fmt::print("{:<10} {:>9} {:>9.0e} {:>9.1e} {:>12.3f} {:>13.3f}\n", name, count, tolerance, sampler.error(),
                   serial, parallel);
      }
    }
  }
}

}  // namespace wakeloom
