#include <fmt/format.h>

#include "tests/support/vortices.hpp"

namespace wakeloom::test {

TEST_CASE("a Gaussian ring sets off at its exact speed") {
  // By quadrature of Saffman's (1970) integral for the speed of the impulse's centroid.
  for (const auto& [core, speed] : {std::pair{0.05, 0.35843}, {0.1, 0.30092}, {0.2, 0.23883}}) {
    const Run run(shipped("ring.yaml"),
                  {fmt::format("vortices.ring.core_radius={}", core), fmt::format("wake.cell_size={}", core / 5),
                   fmt::format("time={{step: {0}, end: {0}}}", square(core) / 4), "output.fields.write=false"});
    Columns history = run.table("history.csv");
    MESSAGE(fmt::format("core {}: speed {:.6f}", core, mean_speed(history)));
    CHECK(mean_speed(history) == within(speed, 3e-4));
    CHECK(history["impulse_x"].front() == within(pi * (1 + square(core) / 2), 1e-5));
    CHECK(history["enstrophy"].front() == within(1 / square(core), 1e-5));
  }
}

TEST_CASE("an inviscid ring keeps its impulse and energy, with steps of many cells in a cross wind") {
  const Run run(shipped("ring.yaml"), {"inflow.velocity=[0, 4, 0]", "wake.cell_size=0.05"});
  Columns history = run.table("history.csv");
  CHECK(4 * history["time"][1] > 4 * 0.05);
  CHECK(history["impulse_x"].back() == within(history["impulse_x"].front(), 1e-3));
  CHECK(history["energy"].back() == within(history["energy"].front(), 5e-3));
  CHECK(history["centroid_y"].back() == within(8, 1e-4));
  Columns still = Run(shipped("ring.yaml"), {"wake.cell_size=0.05"}).table("history.csv");
  CHECK(mean_speed(history) == within(mean_speed(still), 2e-3));
}

TEST_CASE("a viscous ring follows the law of low Reynolds numbers, and loses energy by its enstrophy") {
  // With delta^2 = 4 nu t, the core grows from 0.2 to 0.3 between these times.
  constexpr double viscosity = 0.1;
  constexpr double start = 0.1;
  const Run run(shipped("ring.yaml"), {"fluid.kinematic_viscosity=0.1", "wake.cell_size=0.05", "time.end=0.125",
                                       "output.fields.write=false"});
  Columns history = run.table("history.csv");
  double worst = 0;
  for (std::size_t row = 1; row < history["time"].size(); ++row) {
    const double spread = viscosity * (start + (history["time"][row] + history["time"][row - 1]) / 2);
    const double logarithm = std::log(4 / std::sqrt(spread));
    const double law = (logarithm - 0.558 - 4.5 * (logarithm - 1.058) * spread) / (4 * pi);
    const double speed = (history["centroid_x"][row] - history["centroid_x"][row - 1]) /
                         (history["time"][row] - history["time"][row - 1]);
    worst = std::max(worst, std::abs(speed / law - 1));
    CHECK(history["effective_viscosity"][row] == within(viscosity, 0.02));
  }
  const double lost = history["energy"].front() - history["energy"].back();
  MESSAGE(fmt::format("speed within {:.2f} %, energy loss over its law {:.4f}", 100 * worst,
                      lost / dissipated_energy(history, viscosity)));
  CHECK(worst < 0.0065);
  CHECK(lost == within(dissipated_energy(history, viscosity), 0.01));
}

TEST_CASE("probes on and off the mesh see a ring's velocity on its axis, far from the origin too") {
  const Run run(shipped("ring.yaml"),
                {"vortices.ring={type: ring, radius: 1, core_radius: 0.1, circulation: 1, position: [5e5, 6e6, 0]}",
                 "time.end=0.01", "output.probes=[[5e5, 6e6, 0], [500002, 6e6, 0]]"});
  Columns probes = run.table("probes.csv");
  // For a thin ring; this core adds about its own radius squared.
  CHECK(probes["u_0"].front() == within(0.5, 0.005));
  CHECK(probes["u_1"].front() == within(0.5 / std::pow(5, 1.5), 0.005));
}

TEST_CASE("a fixed domain gives the same ring, and warns when the ring leaves it") {
  const std::vector<std::string> fixed{"wake.cell_size=auto",
                                       "wake.domain={min: [-0.8, -2, -2], max: [0.8, 2, 2], cells: [20, 50, 50]}"};
  const auto with = [&](const char* setting) { return std::vector<std::string>{fixed[0], fixed[1], setting}; };
  const Run inside(shipped("ring.yaml"), with("time.end=0.3"));
  Columns history = inside.table("history.csv");
  CHECK(mean_speed(history) == within(0.23883, 0.01));
  CHECK(inside.summary("/wake/cells") == 50000);
  CHECK(inside.summary_text("/warnings") == "[]");
  CHECK(contains(Run(shipped("ring.yaml"), with("inflow.speed=1")).summary_text("/warnings"), "reached a face"));
}

}  // namespace wakeloom::test
