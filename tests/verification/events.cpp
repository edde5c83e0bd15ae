#include <algorithm>

#include "framework/core/curve.hpp"
#include "tests/support/soft_turbine.hpp"

namespace wakeloom::test {
namespace {

double value_at(const Run& run, const std::string& column, double time) {
  Columns loads = run.table("loads_t.csv");
  return Curve{loads["time"], loads[column]}.at(time);
}

// The soft turbine under variable_speed, and under a library.
std::vector<Settings> both_controllers(const Scratch& scratch) {
  return {controlled, with_library("t", scratch.write("governor.in", "120"))};
}

}  // namespace

TEST_CASE("after the loss of the grid, the air's torque alone speeds the rotor up") {
  const Scratch scratch;
  for (const Settings& controller : both_controllers(scratch)) {
    const Run run(soft_turbine(scratch),
                  controller + Settings{"bodies.t.structure={type: rigid, rotor_inertia: 2e4, gear_ratio: 20}",
                                        "bodies.t.events.grid_loss=2", "time={end: 2.5}"});
    CHECK(value_at(run, "generator_torque", 1.9) > 0);
    CHECK(value_at(run, "generator_torque", 2.1) == 0);
    CHECK((value_at(run, "speed", 2.4) - value_at(run, "speed", 2.2)) / 0.2 ==
          within(value_at(run, "torque", 2.3) / 2e4, 0.03));
  }
}

TEST_CASE("an emergency stop feathers all blades but a faulty one, and a brake then holds the rotor") {
  const Scratch scratch;
  const Settings stop{
      "bodies.t.events={emergency_stop: 2, pitch_rate: 30 deg/s, brake: 5, brake_torque: 2e3, blade: 2}"};
  for (const Settings& controller : both_controllers(scratch)) {
    const Run stuck(soft_turbine(scratch), controller + stop + Settings{"bodies.t.events.stuck_blade=1"});
    CHECK(value_at(stuck, "pitch_1", 4) - value_at(stuck, "pitch_1", 3) == within(30, 0.01));
    CHECK(value_at(stuck, "pitch_3", 8) == within(90, 1e-6));
    CHECK(std::abs(value_at(stuck, "pitch_2", 8) - value_at(stuck, "pitch_2", 1)) < 0.01);
    CHECK(std::abs(std::remainder(value_at(stuck, "azimuth", 8) - value_at(stuck, "azimuth", 7), 360)) < 3);
    const Run runaway(
        soft_turbine(scratch),
        controller + stop + Settings{"bodies.t.events.runaway_blade=1", "bodies.t.events.runaway_pitch=-4 deg"});
    CHECK(value_at(runaway, "pitch_2", 8) == within(-4, 1e-6));
  }
}

TEST_CASE("overspeed trips a stop, and says so") {
  const Scratch scratch;
  const Run run(soft_turbine(scratch), controlled + Settings{"bodies.t.events={grid_loss: 1, overspeed: 6.9}"});
  CHECK(contains(read_file(run.folder() / "summary.json"), "overspeed tripped an emergency stop"));
  CHECK(run.summary("/bodies/t/max_speed") > 6.9);
  CHECK(value_at(run, "pitch_1", 8) == within(90, 1e-3));
}

TEST_CASE("the summary has the extremes of an early stop, though its means are those of the end") {
  const Scratch scratch;
  const Run run(
      soft_turbine(scratch),
      controlled + Settings{"bodies.t.events={emergency_stop: 3, pitch_rate: 60 deg/s}", "time={end: 12, step: 0.01}"});
  Columns loads = run.table("loads_t.csv");
  const double least = std::ranges::min(std::span(loads["tower_fore_aft"]).subspan(300));
  CHECK(run.summary("/bodies/t/min_tower_fore_aft") == within(least, 0.005));
  CHECK(least < 1.5 * std::min(0.0, run.summary("/statistics/t/tower_fore_aft/min")));

  // The table's row of that extreme has the other loads of its instant.
  Columns extremes = run.table("extremes_t.csv");
  const auto row = std::ranges::min_element(extremes["tower_fore_aft"]) - extremes["tower_fore_aft"].begin();
  CHECK(extremes["speed"][row] == within(value_at(run, "speed", extremes["time"][row]), 0.01));
}

TEST_CASE("a restart in the middle of a stop repeats the whole run") {
  const Scratch scratch;
  const Settings stop = controlled + Settings{"bodies.t.events={emergency_stop: 1, stuck_blade: 0.5}",
                                              "bodies.t.controller.peak_shaving=0.8", "time={step: 0.02}"};
  const Run whole(soft_turbine(scratch), stop + Settings{"time.end=3"});
  const Run first(soft_turbine(scratch), stop + Settings{"time.end=1.5"});
  std::vector<std::string> command{"run",          soft_turbine(scratch), "--output",
                                   first.folder(), "--restart",           first.folder() / "checkpoint.h5"};
  for (const std::string& setting : stop + Settings{"time.end=3"}) command.insert(command.end(), {"--set", setting});
  REQUIRE(wakeloom(command).status == 0);
  for (const char* file : {"loads_t.csv", "extremes_t.csv"})
    CHECK(read_file(first.folder() / file) == read_file(whole.folder() / file));
}

TEST_CASE("variable_speed starts an idling rotor, and shuts it down") {
  const Scratch scratch;
  for (const char* wind : {"inflow.speed=7", "inflow.speed=16"}) {
    CAPTURE(wind);
    const Settings rigid = controlled + Settings{wind, "bodies.t.structure={type: rigid, rotor_inertia: 1e4}"};
    const Run steady(soft_turbine(scratch), rigid + Settings{"time={end: 40}"});
    const Run run(soft_turbine(scratch),
                  rigid + Settings{"bodies.t.controller.start=2", "bodies.t.controller.shutdown=50", "bodies.t.speed=0",
                                   "bodies.t.pitch=90 deg", "time={end: 80}"});
    CHECK(value_at(run, "pitch", 1.9) == within(90, 1e-9));
    CHECK(value_at(run, "generator_power", 1.9) == 0);
    CHECK(value_at(run, "generator_power", 49) == within(value_at(steady, "generator_power", 40), 0.01));
    CHECK(std::ranges::max(run.table("loads_t.csv")["speed"]) < 1.15 * 7);
    CHECK(value_at(run, "pitch", 80) == within(90, 1e-6));
    CHECK(std::abs(value_at(run, "speed", 80)) < 0.5);
  }
}

TEST_CASE("a stop brings dynamic stall with it, unless the case says otherwise") {
  const Scratch scratch;
  const Settings stop = controlled + Settings{"bodies.t.events.emergency_stop=1", "time={end: 0.1}"};
  CHECK(contains(read_file(Run(soft_turbine(scratch), stop).folder() / "case.yaml"), "beddoes_leishman"));
  const Run quasi_steady(soft_turbine(scratch), stop + Settings{"bodies.t.model.dynamic_stall=none"});
  CHECK(!contains(read_file(quasi_steady.folder() / "case.yaml"), "beddoes_leishman"));
}

TEST_CASE("events that cannot act are refused") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  CHECK(contains(refusal(file, {"bodies.t.events.grid_loss=1"}), "without a controller"));
  CHECK(contains(refusal(file, controlled + Settings{"bodies.t.events.brake=1"}), "events.brake_torque: missing"));
  CHECK(contains(refusal(file, controlled + Settings{"bodies.t.events={stuck_blade: 1, blade: 4}"}), "has only 3"));
  CHECK(contains(refusal(file, controlled + Settings{"bodies.t.events.pitch_rate=1"}), "has no effect"));
}

}  // namespace wakeloom::test
