#include "framework/interfaces/kernel.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/parameters/module.hpp"

// The Green's functions without smoothing: of the Laplacian itself, and of its finite differences.
namespace wakeloom::modules::kernel {
namespace {

// A node's vorticity fills a sphere of its cell's volume. So other nodes see 1 / (4 pi r), and its own a finite value.
class Singular : public Kernel {
 public:
  [[nodiscard]] KernelValues at(double rho) const final {
    if (rho < 1) return {(3 - rho * rho) / 2, 1, 3};
    return {1 / rho, 1 / cube(rho), 0};
  }

  [[nodiscard]] double singular_beyond() const final { return 1; }
  [[nodiscard]] double smoothing() const final { return std::cbrt(3 / (4 * pi)); }
  [[nodiscard]] std::optional<int> order() const override { return 2; }
};

struct SingularParams {
  int order{};

  void declare(Schema& schema) {
    schema.add("order", order,
               {.default_value = "4", .range = {.min = 2, .max = 8, .even = true}, .help = "Of the differences."});
  }
};

// The lattice Green's function, whose stream function satisfies the difference equation. Off the mesh it is singular.
class FiniteDifference final : public Singular {
 public:
  explicit FiniteDifference(const SingularParams& params)
      : order_(params.order), weights_(second_weights(params.order)) {}

  [[nodiscard]] std::optional<int> order() const override { return order_; }

  [[nodiscard]] std::optional<double> spectrum(const Vec3& wavenumber) const override {
    double laplacian = 0;
    for (int axis = 0; axis < 3; ++axis) {
      for (int step = 1; step <= order_ / 2; ++step) {
        laplacian += weights_[step - 1] * square(2 * std::sin(step * wavenumber[axis] / 2));
      }
    }
    return 1 / laplacian;
  }

 private:
  int order_;
  DifferenceWeights weights_;
};

}  // namespace

Module singular() {
  return describe<Kernel, Singular>("singular",
                                    "1 / (4 pi r) between nodes, as in Hockney's own method: second order.");
}

Module finite_difference() {
  return describe<Kernel, FiniteDifference, SingularParams>(
      "finite_difference", "The lattice Green's function of the Laplacian's central differences.");
}

}  // namespace wakeloom::modules::kernel
