#include "framework/interfaces/kernel.hpp"

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

std::vector<std::string> kernels() {
  std::vector<std::string> all = module_names(Kernel::kind);
  for (int order = 2; order <= 10; order += 2) all.push_back("{type: gaussian, order: " + std::to_string(order) + "}");
  return all;
}

}  // namespace

TEST_CASE("each kernel has q = -rho^2 g' and q' = rho^2 zeta" * contract("[kernel]")) {
  for (const std::string& name : kernels()) {
    CAPTURE(name);
    const auto kernel = make<Kernel>(name);
    const auto q = [&](double rho) { return cube(rho) * kernel->at(rho).velocity; };
    constexpr double step = 1e-5;
    for (const double rho : {0.01, 0.3, 1.1, 1.7, 3.0, 6.0}) {
      const double slope = (kernel->at(rho + step).stream - kernel->at(rho - step).stream) / (2 * step);
      CHECK(std::abs(q(rho) + rho * rho * slope) < 1e-8);
      CHECK(std::abs((q(rho + step) - q(rho - step)) / (2 * step) - rho * rho * kernel->at(rho).vorticity) < 1e-8);
    }
    CHECK(kernel->at(0).velocity == within(kernel->at(0).vorticity / 3, 1e-14));
    CHECK(kernel->at(1e-6).velocity == within(kernel->at(0).velocity, 1e-10));
    if (!kernel->order()) continue;  // the spectral kernel rings at any distance
    const double far = std::min(kernel->singular_beyond(), 1e8);
    CHECK(q(far) == within(1, 1e-14));
    CHECK(kernel->at(far).stream == within(1 / far, 1e-14));
  }
}

TEST_CASE("a Gaussian's moments vanish below its order") {
  for (int order = 2; order <= 10; order += 2) {
    const auto kernel = make<Kernel>("{type: gaussian, order: " + std::to_string(order) + "}");
    CHECK(kernel->order() == order);
    for (int power = 2; power <= order; power += 2) {
      double moment = 0;
      for (int step = 0; step < 150; ++step)
        moment += 0.1 * std::pow(0.1 * step, power + 2) * kernel->at(0.1 * step).vorticity;
      CHECK((std::abs(moment) < 1e-8) == (power < order));
    }
  }
}

}  // namespace wakeloom::test
