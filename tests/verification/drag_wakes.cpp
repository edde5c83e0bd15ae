#include <fmt/format.h>

#include "registry/wakeloom.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr double air_density = 1.225;

// N: the force along x with which the flow is held back, from its impulse over the second half of a run.
double force_by_impulse(const Run& run) {
  Columns history = run.table("history.csv");
  const std::size_t middle = history["time"].size() / 2;
  return -air_density * (history["impulse_x"].back() - history["impulse_x"][middle]) /
         (history["time"].back() - history["time"][middle]);
}

fs::path stalled_wing(const Scratch& scratch) {
  scratch.write("plate.csv",
                "alpha,cl,cd\n-180,0,0.02\n-90,0,1.8\n0,0,0.02\n20,0.9,0.3\n40,0.9,0.8\n90,0,1.8\n180,0,0.02\n");
  return scratch.write("wing.yaml", R"(
inflow: {speed: 10}
bodies:
  wing: {type: wing, blade: {planform: rectangular, span: 4, chord: 1, polar: plate.csv}, incidence: 40 deg, sections: 8}
wake: {cell_size: 0.4, length: 26}
time: {end: 4.2, average: 0.6}
output: {fields: {write: false}, report: false})");
}

Settings parked_turbine() {
  return {"bodies.turbine.speed=0",     "bodies.turbine.pitch=90 deg",
          "bodies.turbine.sections=4",  "bodies.turbine.hub_height=150",
          "bodies.turbine.overhang=30", "wake={cell_size: D/12}",
          "time={step: 1, end: 24}",    "output={diagnostics: true, fields: {write: false}, report: false}"};
}

Settings nacelle_and_tower() {
  return {"bodies.turbine.nacelle={diameter: 20, length: 20}",
          "bodies.turbine.tower={diameter: 6, base_diameter: 10, drag_coefficient: 0.7, influence: false, wake: true}"};
}

}  // namespace

TEST_CASE("the momentum deficit behind a stalled wing balances its drag") {
  const Scratch scratch;
  const Run run(stalled_wing(scratch),
                {"output.analyses.flow={type: mean_flow, upwind: 0, length: 3 D, spacing: 0.4}"});
  Columns planes = run.table("analysis/flow.csv");
  CHECK(planes["drag"].front() == within(run.summary("/bodies/wing/drag"), 1e-6));
  REQUIRE(planes["distance"].size() == 30);
  MESSAGE(fmt::format("two spans behind: {:.3f} of the drag", planes["momentum_deficit"][19] / planes["drag"][19]));
  for (std::size_t plane = 17; plane < 29; ++plane)
    CHECK(planes["momentum_deficit"][plane] == within(planes["drag"][plane], 0.05));
}

// At 90 degrees there is no lift, so all the impulse is the drag's.
TEST_CASE("profile drag gives its impulse to both wakes of particles") {
  const Scratch scratch;
  for (const std::string wake : {"particle_mesh", "particles"}) {
    CAPTURE(wake);
    const Settings settings{"bodies.wing.incidence=90 deg", "bodies.wing.blade.chord=0.1", "output.diagnostics=true",
                            "time={step: 0.04, end: 0.8}",
                            "wake={type: " + wake + ", cell_size: 0.4, remesh_interval: 1, near_wake: {age: 0.1}}"};
    const Run run(stalled_wing(scratch), settings);
    const double drag = run.summary("/bodies/wing/drag");
    CHECK(force_by_impulse(run) == within(drag, 0.02));
    CHECK(std::abs(force_by_impulse(Run(stalled_wing(scratch), settings + Settings{"wake.near_wake.drag=false"}))) <
          0.02 * drag);
  }
}

TEST_CASE("a nacelle and a tower hold the flow back by the drag of their coefficients") {
  const Settings plain = parked_turbine() + Settings{"wake.near_wake.drag=false"};
  const double alone = force_by_impulse(Run(shipped("iea15mw.yaml"), plain));
  const double whole = force_by_impulse(Run(shipped("iea15mw.yaml"), plain + nacelle_and_tower()));
  const double drag = air_density / 2 * square(9.0) * (0.85 * pi * square(10.0) + 0.7 * 8 * 150);
  MESSAGE(fmt::format("{:.3f} of the drag", (whole - alone) / drag));
  CHECK(whole - alone == within(drag, 0.03));
}

TEST_CASE("the wakes of drag restart exactly") {
  const CaseSource source{
      .file = shipped("iea15mw.yaml"),
      .settings = parked_turbine() + nacelle_and_tower() + Settings{"wake.near_wake.age=3", "time.end=12"}};
  wakeloom::Run whole(source);
  REQUIRE(whole.run_to_end() == wakeloom::Run::Status::completed);
  const Scratch scratch;
  {
    wakeloom::Run first(source, {.output = scratch.path()});
    first.run_to_end([&] { return first.simulation().clock().step < 7; });
  }
  wakeloom::Run restarted(source, {.output = scratch.path(), .restart = scratch.path() / "checkpoint.h5"});
  REQUIRE(restarted.run_to_end() == wakeloom::Run::Status::completed);
  CHECK(restarted.file("history.csv") == whole.file("history.csv"));
}

TEST_CASE("drag that a wake cannot take, or would count twice, is refused") {
  const auto refused = [](const Settings& settings) {
    return refusal(shipped("iea15mw_yaw_shear.yaml"), Settings{"output={}"} + settings);
  };
  CHECK(contains(refused({"bodies.turbine.nacelle.diameter=8", "wake=filaments"}), "need a mesh"));
  CHECK(contains(refused({"bodies.turbine.tower.wake=true", "wake=particles"}), "need a mesh"));
  CHECK(contains(refused({"bodies.turbine.tower.wake=true", "bodies.turbine.tower.shadow=true"}), "twice"));
  CHECK(contains(refused({"bodies.turbine.nacelle.length=8"}), "without a diameter"));
  CHECK(contains(refused({"bodies.turbine.model=actuator_disc", "wake.near_wake.drag=false"}), "has no effect"));
}

}  // namespace wakeloom::test
