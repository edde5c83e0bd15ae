#include "framework/interfaces/projection.hpp"

#include "tests/support/support.hpp"

namespace wakeloom::test {

TEST_CASE("each projection is even, sums to 1, and has the variance of its width" * contract("[projection]")) {
  for (const std::string& name : module_names(Projection::kind)) {
    for (const double width : {1.0, 1.5, 2.0, 3.7, 16.0}) {
      INFO(name << ", width " << width);
      const std::vector<double> weights = make<Projection>(name)->weights(width);
      REQUIRE(weights.size() % 2 == 1);
      double sum = 0;
      double variance = 0;
      for (std::size_t node = 0; node < weights.size(); ++node) {
        CHECK(std::abs(weights[node] - weights[weights.size() - 1 - node]) < 1e-12);
        sum += weights[node];
        variance += weights[node] * square(static_cast<double>(node) - static_cast<double>(weights.size() - 1) / 2);
      }
      CHECK(sum == within(1, 1e-9));
      // A Gaussian that is cut off at a thousandth of its peak loses up to 0.3 %.
      CHECK(variance == within(square(width) / 2, 0.01));
    }
  }
}

}  // namespace wakeloom::test
