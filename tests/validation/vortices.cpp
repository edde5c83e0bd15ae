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
  CHECK(peak == within(0.012856, 0.015));
  CHECK(time == within(8.98, 0.01));
}

}  // namespace wakeloom::test
