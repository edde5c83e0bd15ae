#include "tests/support/vortices.hpp"

#include <fmt/format.h>

namespace wakeloom::test {

TEST_CASE("the Taylor-Green vortex at 192^3 has the peak dissipation of Dairay et al. (2017)") {
  const Run run(shipped("taylor_green.yaml"), {"wake.domain.cells=[96, 96, 96]", "output.fields.write=false"});
  Columns history = run.table("history.csv");
  double peak = 0;
  double time = 0;
  // Over several steps, since a step that remeshes loses a little more than its neighbours.
  for (std::size_t row = 6; row < history["time"].size(); ++row) {
    const double loss = (history["energy"][row - 6] - history["energy"][row]) /
                        (history["time"][row] - history["time"][row - 6]) / cube(pi);
    if (loss > peak) time = history["time"][row - 3];
    peak = std::max(peak, loss);
  }
  MESSAGE(fmt::format("peak {:.6f} at t = {:.2f}, in {:.0f} s", peak, time, run.summary("/wall_seconds")));
  CHECK(peak == within(0.012856, 0.05));
  CHECK(time == within(8.98, 0.05));
}

TEST_CASE("modes 6 and 7 grow fastest on a perturbed ring at Re 5500") {
  Columns modes = Run(shipped("perturbed_ring.yaml"), {"output.diagnostics=false"}).table("modes.csv");
  std::multimap<double, int, std::greater<>> rates;
  for (int mode = 1; mode <= 24; ++mode)
    rates.emplace(growth_rate(modes, fmt::format("energy_{}", mode), 25, 55) / 2, mode);
  auto fastest = rates.begin();
  for (int place = 0; place < 5; ++place, ++fastest) {
    MESSAGE(fmt::format("mode {} grows at {:.4f}", fastest->second, fastest->first));
    if (place < 2) CHECK(std::abs(fastest->second - 7) <= 1);
  }
}

TEST_CASE("the turns of a helix pair like a row of vortices") {
  Columns modes = Run(shipped("helical_wake.yaml"), {"output.diagnostics=false"}).table("modes.csv");
  const double rate = growth_rate(modes, "energy_1", 0.6, 1.4) / 2;
  MESSAGE(fmt::format("rate {:.4f}", rate));
  CHECK(rate == within(pi / (4 * square(0.5)), 0.1));
}

}  // namespace wakeloom::test
