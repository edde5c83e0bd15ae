#include <fmt/format.h>

#include "tests/support/wake_measures.hpp"

namespace wakeloom::test {
namespace {

Run coarse_turbine(const Settings& settings) {
  return Run(shipped("iea15mw.yaml"),
             Settings{"wake={cell_size: D/8, length: 2 D, integrator: ab2}", "bodies.turbine.sections=10",
                      "time.end=14 rev", "output={fields: {write: false}}"} +
                 settings);
}

}  // namespace

TEST_CASE("no streaks of axial vorticity grow between the tip vortices") {
  const Run run(shipped("iea15mw_tip_vortices.yaml"), {"wake={cell_size: D/24, length: 1.5 D, integrator: ab2}",
                                                       "bodies.turbine.sections=16", "time.end=6 rev"});
  const double share = axial_enstrophy_share(run, iea15mw_diameter);
  MESSAGE(fmt::format("axial vorticity holds {:.2f} % of the enstrophy", 100 * share));
  // The slope of the helices alone gives over 0.5 %.
  CHECK(share > 0.005);
  CHECK(share < 0.015);
}

TEST_CASE("inviscid turbulence gains no energy by the default stretching") {
  const Run run(shipped("taylor_green.yaml"),
                {"fluid.kinematic_viscosity=0", "wake.domain.cells=[16, 16, 16]", "wake.kernel=gaussian",
                 "wake.mapping=m4_prime", "wake.sgs=rvm", "time.end=16", "output.fields.write=false"});
  const std::vector<double> energy = run.table("history.csv")["energy"];
  CHECK(std::ranges::max(energy) < 1.005 * energy.front());
  CHECK(energy.back() < 0.6 * energy.front());
}

TEST_CASE("a rotor towed through still air has the loads and the wake of one at rest in that wind") {
  const Run resting = coarse_turbine({});
  const Run towed = coarse_turbine({"inflow.speed=0", "bodies.turbine.platform.surge=[[0, 0], [1000, -9000]]"});
  const auto power = [](const Run& run) { return run.summary("/bodies/turbine/power"); };
  MESSAGE(fmt::format("power {:.4g} W at rest, {:.4g} W towed", power(resting), power(towed)));
  CHECK(power(towed) == within(power(resting), 0.01));
  CHECK(towed.summary("/wake/cells") == within(resting.summary("/wake/cells"), 0.3));
}

TEST_CASE("a wake ends as far behind its rotor after the wind has turned as before") {
  const Scratch scratch;
  const fs::path wind = scratch.write("wind.csv", "time,speed,direction\n0,9,0\n80,9,0\n100,9,-90\n120,9,-90\n");
  const Settings longer{"time.end=26 rev"};
  const Run straight = coarse_turbine(longer);
  const Run turned =
      coarse_turbine(longer + Settings{fmt::format("inflow={{type: time_series, file: \"{}\"}}", wind.string()),
                                       "bodies.turbine.yaw=[[80, 0 deg], [100, 90 deg]]"});
  CHECK(turned.summary("/wake/cells") == within(straight.summary("/wake/cells"), 0.3));
  CHECK(turned.summary("/bodies/turbine/power") == within(straight.summary("/bodies/turbine/power"), 0.01));
}

TEST_CASE("loads stay smooth while a propeller descends into its own wake") {
  const Scratch scratch;
  scratch.write("polars/flat.csv", "alpha,cl,cd\n-40,-1.2,0.5\n-12,-1.2,0.01\n12,1.2,0.01\n40,1.2,0.5\n");
  scratch.write("blade.csv", "r,chord,twist,airfoil\n0.2,0.12,20,flat\n0.5,0.1,13,\n1,0.08,9,\n");
  // It sinks at about its induced velocity in hover, which is the vortex ring state.
  const Run run(scratch.write("case.yaml", R"(
    inflow: {velocity: [-0.6, 0, 0]}
    bodies: {turbine: {type: propeller, blade: {file: blade.csv, polars: polars}, speed: 10, sections: 10}}
    wake: {cell_size: D/10, length: 2 D, integrator: ab2}
    time: {end: 10 rev}
    output: {fields: {write: false}})"));
  MESSAGE(fmt::format("largest step of thrust {:.2f} %", 100 * largest_thrust_step(run)));
  // Sharp filaments in the disc give steps of over half the thrust. What is left comes as they turn into particles.
  CHECK(largest_thrust_step(run) < 0.08);
}

TEST_CASE("keys of a particle wake that its other keys leave without effect are refused") {
  const std::vector<std::pair<std::string, Settings>> cases{
      {"wake.remesh_strain", {"wake={remesh_interval: 2, remesh_strain: 0.5}"}},
      {"wake.remesh_strain", {"bodies.turbine.model=actuator_line", "wake.remesh_strain=0.5"}},
      {"wake.near_wake.distance", {"wake.near_wake={age: 1 rev, distance: 3}"}},
      {"wake.near_wake.age", {"bodies.turbine.model=actuator_disc", "wake.near_wake.age=1 rev"}},
      {"wake.grid", {"wake.grid=regular"}},
      {"wake.periods", {"wake={type: particles, periods: 3}"}},
      {"wake.sgs.order", {"wake.sgs={type: rvm, constant: 0, order: 3}"}},
      {"wake.sgs.time_scale", {"wake.sgs={type: hyperviscosity, constant: 0, time_scale: 1}"}},
      {"wake.filters.magnitude.interval", {"wake.filters.magnitude={threshold: 0, interval: 2}"}}};
  for (const auto& [key, settings] : cases)
    CHECK(contains(refusal(shipped("iea15mw.yaml"), settings), key + ": has no effect"));
}

}  // namespace wakeloom::test
