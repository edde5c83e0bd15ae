#include <fmt/format.h>

#include "tests/support/vortices.hpp"

namespace wakeloom::test {

TEST_CASE("the unbounded solvers give a ring the same speed") {
  const auto speed = [](const std::string& poisson) {
    Columns history = Run(shipped("ring.yaml"), {"wake.cell_size=0.06", "time={step: 0.02, end: 0.04}",
                                                 "wake.poisson=" + poisson, "output.fields.write=false"})
                          .table("history.csv");
    return mean_speed(history);
  };
  const double hockney = speed("hockney");
  for (const char* other : {"james_lackner", "monolithic", "{type: james_lackner, far_field: treecode}"}) {
    CHECK(speed(other) == within(hockney, 2e-4));
  }
}

TEST_CASE("james_lackner skips the space between rings, and they still feel each other") {
  // In the first case the rings' boxes overlap, and in the second they are far apart.
  for (const double distance : {1.5, 9.0}) {
    const auto run = [&](const std::string& poisson) {
      return Run(shipped("ring.yaml"),
                 {fmt::format("vortices.other={{type: ring, radius: 1, core_radius: 0.3, circulation: 20, "
                              "position: [{0}, {0}, {0}], axis: [1, 1, 0]}}",
                              distance),
                  "wake.cell_size=0.1", "time={step: 0.002, end: 0.004}", "wake.poisson=" + poisson,
                  "output={probes: [[0, 0, 0], [4, 4, 4]], fields: {write: false}}"});
    };
    const Run sparse = run("james_lackner");
    const Run dense = run("hockney");
    Columns probes = sparse.table("probes.csv");
    for (auto& [column, values] : dense.table("probes.csv")) {
      INFO(column);
      CHECK(std::abs(probes[column].back() - values.back()) < 2e-4);
    }
    if (distance > 5) CHECK(sparse.summary("/wake/cells") < dense.summary("/wake/cells") / 4);
  }
}

}  // namespace wakeloom::test
