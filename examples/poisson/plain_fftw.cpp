// A Poisson solver as a plugin: the convolution of Hockney and Eastwood (1988), by whole transforms of FFTW in double
// precision. It is slower than the built-in solvers and short enough to read, so it is a good start for a new method.
#include <fftw3.h>

#include <complex>

#include "framework/interfaces/fft.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/mesh/green.hpp"
#include "framework/parameters/plugin.hpp"

namespace {

using namespace wakeloom;
using Complex = std::complex<double>;

// Between `values` and `spectrum`, in both of which z runs fastest. Neither direction is normalised.
class Transform {
 public:
  explicit Transform(const Node& lengths) {
    const auto lines = static_cast<std::size_t>(Index{lengths[0]} * lengths[1]);
    values.reset(lines * lengths[2]);
    parts_.reset(2 * lines * (lengths[2] / 2 + 1));
    auto* const complex = reinterpret_cast<fftw_complex*>(parts_.data());
    // The library uses FFTW too, perhaps on another thread. FFTW_ESTIMATE chooses the same plan in every run.
    const std::scoped_lock lock(fftw_planner_mutex());
    forward_ = fftw_plan_dft_r2c(3, lengths.data(), values.data(), complex, FFTW_ESTIMATE);
    backward_ = fftw_plan_dft_c2r(3, lengths.data(), complex, values.data(), FFTW_ESTIMATE);
  }
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;
  ~Transform() {
    const std::scoped_lock lock(fftw_planner_mutex());
    fftw_destroy_plan(forward_);
    fftw_destroy_plan(backward_);
  }

  void forward() { fftw_execute(forward_); }
  void backward() { fftw_execute(backward_); }
  [[nodiscard]] std::span<Complex> spectrum() { return {reinterpret_cast<Complex*>(parts_.data()), parts_.size() / 2}; }

  Buffer<double> values;

 private:
  Buffer<double> parts_;
  fftw_plan forward_;
  fftw_plan backward_;
};

// For open and periodic faces.
class Convolution final : public PoissonSolver {
 public:
  Convolution(const Kernel& kernel, double cell_size, const Boundaries& boundaries)
      : kernel_(kernel), cell_size_(cell_size), boundaries_(boundaries) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    if (result.box().empty()) return;
    prepare(convolved_box(boundaries_, vorticity.box(), result.box()));
    Buffer<double>& values = transform_->values;
    for (int component = 0; component < 3; ++component) {
      std::ranges::fill(values.span(), 0.0);
      vorticity.for_each([&](std::size_t tile, const Node& node) {
        values.data()[place(node)] = *vorticity.row(tile, component, node);
      });
      transform_->forward();
      vorticity_[component].assign(transform_->spectrum().begin(), transform_->spectrum().end());
    }
    for (std::size_t tile = 0; tile < result.tiles().size(); ++tile) result.zero(tile);
    for (int component = 0; component < 3; ++component) {
      multiply(solution, component);
      transform_->backward();
      result.for_each([&](std::size_t tile, const Node& node) {
        *result.row(tile, component, node) = static_cast<Real>(values.data()[place(node)]);
      });
    }
  }

 private:
  // An open axis is at least doubled, so that no periodic image reaches the box.
  void prepare(const Box& box) {
    low_ = box.low;
    Node lengths{};
    Periodic periodic{};
    for (int axis = 0; axis < 3; ++axis) {
      periodic[axis] = boundaries_.periodic(axis);
      lengths[axis] = periodic[axis] ? box.size(axis) : padded_length(box.size(axis), std::array{1, 3, 5, 7, 9});
    }
    if (green_ && lengths == lengths_) return;
    lengths_ = lengths;
    green_ = std::make_unique<GreenSpectrum>(kernel_, cell_size_, lengths, periodic);
    transform_ = std::make_unique<Transform>(lengths);
  }

  [[nodiscard]] Index place(const Node& node) const {
    return (Index{node[0] - low_[0]} * lengths_[1] + (node[1] - low_[1])) * lengths_[2] + (node[2] - low_[2]);
  }

  // psi = G omega, and u = i k x psi.
  void multiply(Solution solution, int component) {
    const int next = (component + 1) % 3;
    const int last = (component + 2) % 3;
    const int half = lengths_[2] / 2 + 1;
    const std::span<Complex> spectrum = transform_->spectrum();
    parallel_for(lengths_[0], [&](std::size_t plane) {
      const auto x = static_cast<int>(plane);
      for (int y = 0; y < lengths_[1]; ++y) {
        const Real* green = green_->line(std::min(x, lengths_[0] - x), y);
        for (int z = 0; z < half; ++z) {
          const Index at = (Index{x} * lengths_[1] + y) * half + z;
          const Node wave{x, y, z};
          const auto k = [&](int axis) {
            return double{derivative_wavenumber(wave[axis], lengths_[axis], cell_size_)};
          };
          const Complex curl = k(next) * vorticity_[last][at] - k(last) * vorticity_[next][at];
          spectrum[at] = double{green[z]} * (solution == Solution::velocity ? Complex(-curl.imag(), curl.real())
                                                                            : vorticity_[component][at]);
        }
      }
    });
  }

  const Kernel& kernel_;
  double cell_size_;  // m
  Boundaries boundaries_;
  Node low_{};
  Node lengths_{};
  std::unique_ptr<GreenSpectrum> green_;
  std::unique_ptr<Transform> transform_;
  std::array<std::vector<Complex>, 3> vorticity_;  // its spectrum
};

class PlainFftw final : public Poisson {
 public:
  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Kernel& kernel, double cell_size,
                                                      const Boundaries& boundaries) const override {
    return with_mirrors(boundaries, std::make_unique<Convolution>(kernel, cell_size, boundaries.without_mirrors()));
  }

  // For `check` and the limit on memory: five arrays, each with eight times the nodes or more.
  [[nodiscard]] Cost cost(const PoissonSize& size) const override {
    return size.box * Cost{.bytes = 5 * 10 * sizeof(double), .core_seconds = 1e-6};
  }
};

}  // namespace

WAKELOOM_PLUGIN(describe<Poisson, PlainFftw>("plain_fftw", "Domain doubling by whole transforms of FFTW."));
