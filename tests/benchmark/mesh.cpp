#include <fftw3.h>
#include <fmt/format.h>
#include <sys/resource.h>

#include "registry/assembly.hpp"
#include "tests/benchmark/benchmarks.hpp"

namespace wakeloom {
namespace {

// The yardstick: an out-of-place real transform of 256^3 floats and its inverse, on one thread, best of seven.
// Its arrays are FFTW's own, or lie on huge pages as the wake's do, which makes it faster.
double time_pair(bool huge_pages) {
  constexpr int size = 256;
  constexpr std::size_t reals = cube(std::size_t{size});
  constexpr std::size_t values = reals + 2 * square(std::size_t{size}) * (size / 2 + 1);
  Buffer<float> huge;
  huge.reset(values);
  const std::unique_ptr<float, decltype(&fftwf_free)> plain(fftwf_alloc_real(values), fftwf_free);
  const std::span real(huge_pages ? huge.data() : plain.get(), reals);
  auto* spectrum = reinterpret_cast<fftwf_complex*>(real.data() + reals);
  fftwf_plan forward = fftwf_plan_dft_r2c_3d(size, size, size, real.data(), spectrum, FFTW_MEASURE);
  fftwf_plan backward = fftwf_plan_dft_c2r_3d(size, size, size, spectrum, real.data(), FFTW_MEASURE);
  double best = infinity;
  for (int repeat = 0; repeat < 7; ++repeat) {
    for (std::size_t index = 0; index < real.size(); ++index) real[index] = static_cast<float>(index % 7);
    const Stopwatch watch;
    fftwf_execute(forward);
    fftwf_execute(backward);
    best = std::min(best, watch.seconds());
  }
  fftwf_destroy_plan(forward);
  fftwf_destroy_plan(backward);
  return best;
}

// An Arnold-Beltrami-Childress flow, in cells: smooth, solenoidal, and nowhere zero.
class Everywhere final : public Vortex {
 public:
  [[nodiscard]] Bounds bounds() const override { return {{0, 0, 0}, {4096, 4096, 4096}}; }
  [[nodiscard]] double core_radius() const override { return 8; }
  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (std::size_t index = 0; index < points.size(); ++index) {
      const auto [x, y, z] = 2 * pi / 32 * points[index];
      vorticity[index] +=
          {std::sin(z) + 0.2 * std::cos(y), 0.5 * std::sin(x) + std::cos(z), 0.2 * std::sin(y) + 0.5 * std::cos(x)};
    }
  }
};

constexpr std::array stages{"particles_to_mesh", "poisson", "stretching", "mesh_to_particles"};

struct Measurement {
  std::array<double, stages.size()> seconds{infinity, infinity, infinity, infinity};  // of one evaluation
  double whole = infinity;
  double bytes_per_cell = 0;
};

// Runs the real wake with its default modules, and takes the best of seven steps. The eighth remeshes, for the peak
// memory.
Measurement measure(int cells, int threads) {
  Registry registry = built_in_modules();
  registry.add(describe<Vortex, Everywhere>("everywhere", "Fills the box."));
  const std::string yaml = fmt::format(R"(
    vortices: {{flow: everywhere}}
    wake:
      domain: {{min: [0, 0, 0], max: [{0}, {0}, {0}], cells: [{0}, {0}, {0}]}}
      remesh_interval: 8
      filters: {{reprojection: {{interval: 1}}, magnitude: {{}}}}
    time: {{step: 0.04, end: 0.36}})",
                                       cells);
  const auto simulation = assemble(registry, parse_config(yaml, {"benchmark", 1, {}})).simulation;
  Measurement best;
  with_threads(threads, [&] {
    simulation->step();
    while (!simulation->finished()) {
      const Log::Timings before = simulation->log().timings();
      simulation->step();
      if (simulation->clock().step >= 8) continue;
      if (simulation->wake().status().size.elements != cube(static_cast<std::size_t>(cells))) {
        throw std::logic_error("the box is not full of particles");
      }
      const Log::Timings after = simulation->log().timings();
      double whole = 0;
      for (std::size_t stage = 0; stage < stages.size(); ++stage) {
        constexpr int evaluations = 3;
        const double seconds = (after.at(stages[stage]) - before.at(stages[stage])) / evaluations;
        best.seconds[stage] = std::min(best.seconds[stage], seconds);
        whole += seconds;
      }
      best.whole = std::min(best.whole, whole);
    }
  });
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  best.bytes_per_cell = 1024 * static_cast<double>(usage.ru_maxrss) / cube(static_cast<double>(cells));
  return best;
}

}  // namespace

// The peak memory is the process's, so sizes go from small to large, and the pair's arrays come after the first.
void benchmark_mesh(std::vector<int> sizes) {
  std::ranges::sort(sizes);
  double pair = 0;
  double first_whole = 0;
  for (const int cells : sizes) {
    const Measurement one = measure(cells, 1);
    if (pair == 0) {
      pair = time_pair(false);
      first_whole = one.whole;
      fmt::print("one pair (FFTW, 256^3 floats, there and back): {:.1f} ms; on huge pages, {:.1f} ms\n", 1e3 * pair,
                 1e3 * time_pair(true));
    }
    const Measurement two = measure(cells, 2);
    fmt::print("\n{:<20} {:>12} {:>8} {:>13} {:>9}\n", fmt::format("{}^3", cells), "1 thread, ms", "pairs",
               "2 threads, ms", "speed-up");
    const auto row = [&](const char* name, double serial, double parallel) {
      fmt::print("{:<20} {:>12.1f} {:>8.2f} {:>13.1f} {:>9.2f}\n", name, 1e3 * serial, serial / pair, 1e3 * parallel,
                 serial / parallel);
    };
    for (std::size_t stage = 0; stage < stages.size(); ++stage)
      row(stages[stage], one.seconds[stage], two.seconds[stage]);
    row("right-hand side", one.whole, two.whole);
    fmt::print("peak memory {:.0f} bytes a cell; {:.1f} times the cost of {}^3\n", one.bytes_per_cell,
               one.whole / first_whole, sizes.front());
  }
}

}  // namespace wakeloom
