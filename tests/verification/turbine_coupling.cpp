// What a turbine's structure and controller exchange with the world around them.
#include <algorithm>

#include "registry/wakeloom.hpp"
#include "tests/support/soft_turbine.hpp"

namespace wakeloom::test {
namespace {

Columns stepped_loads(const fs::path& file, const Settings& settings,
                      const std::function<void(double, Pose&)>& motion) {
  const auto simulation = load_case(file, settings);
  simulation->set_motion(0, motion);
  Columns loads;
  while (!simulation->finished()) {
    simulation->step();
    for (const Metric& total : simulation->bodies()[0].totals) loads[total.name].push_back(total.value.value_or(0));
  }
  return loads;
}

// The greatest difference over the second half, as a share of the expected values' range there.
double late_difference(const std::vector<double>& found, const std::vector<double>& expected) {
  REQUIRE(found.size() == expected.size());
  const auto [least, most] = std::ranges::minmax(std::span(expected).last(expected.size() / 2));
  double largest = 0;
  for (std::size_t row = found.size() / 2; row < found.size(); ++row)
    largest = std::max(largest, std::abs(found[row] - expected[row]));
  return largest / (most - least);
}

// The records that the governor is given, by their numbers.
Columns discon_records(const Scratch& scratch, const fs::path& file, const Settings& settings,
                       Columns* loads = nullptr) {
  const fs::path table = scratch.path() / "records.csv";
  const Run run(file, with_library("t", scratch.write("record.in", "120 record " + table.string())) + settings);
  if (loads != nullptr) *loads = run.table("loads_t.csv");
  return read_table(table);
}

Columns openfast_channels(const Run& run) {
  std::string text = read_file(run.folder() / "analysis/fast.out");
  text.erase(0, text.find("Time\t"));
  const std::size_t units = text.find('\n');
  text.erase(units, text.find('\n', units + 1) - units);
  std::erase(text, ' ');
  std::ranges::replace(text, '\t', ',');
  return read_table(Scratch().write("out.csv", text));
}

}  // namespace

TEST_CASE("set_motion moves a turbine's structure as its platform does") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  // The accelerations' error is of second order in the step, (2 pi step / period)^2 / 3 = 0.05 %, and resonance adds to
  // it.
  const Settings common = controlled + Settings{"time={end: 8, step: 0.025}"};
  const std::string surge = "bodies.t.platform.surge={amplitude: 2, period: 4}";
  const std::string pitch = "bodies.t.platform.pitch={amplitude: 0.05 rad, period: 4}";
  constexpr double frequency = 2 * pi / 4;
  const auto by_surge = [](double time, Pose& pose) {
    move({.displacement = {2 * std::sin(frequency * time), 0, 0},
          .velocity = {2 * frequency * std::cos(frequency * time), 0, 0}},
         pose);
  };
  const auto by_both = [&](double time, Pose& pose) {
    move({.centre = pose.foot,
          .rotation = {0, 0.05 * std::sin(frequency * time), 0},
          .angular_velocity = {0, 0.05 * frequency * std::cos(frequency * time), 0}},
         pose);
    by_surge(time, pose);
  };
  Columns expected = stepped_loads(file, common + Settings{surge, pitch}, {});
  for (Columns found :
       {stepped_loads(file, common, by_both), stepped_loads(file, common + Settings{pitch}, by_surge)}) {
    for (const char* load :
         {"thrust", "speed", "tower_fore_aft", "tower_top_fore_aft", "root_out_of_plane_1", "tip_out_of_plane_1"})
      CHECK_MESSAGE(late_difference(found[load], expected[load]) < 0.002, std::string(load));
  }

  const auto simulation = load_case(file, common);
  simulation->set_motion(0, by_both);
  const auto moment_after = [&](int steps) {
    for (int step = 0; step < steps; ++step) simulation->step();
    return value_of(simulation->bodies()[0].totals, "tower_fore_aft");
  };
  moment_after(10);
  const SavedState saved = simulation->save();
  const double first = moment_after(5);
  simulation->restore(saved);
  CHECK(moment_after(5) == first);
}

TEST_CASE("a tower's loads are the same when the wind and the nacelle turn together") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings common{"time.end=3", "bodies.t.fatigue.start=1", "bodies.t.tower.diameter=1",
                        "output.analyses={fast: openfast}"};
  const Run along_x(file, common);
  const Run turned(file, common + Settings{"inflow.direction=120 deg", "bodies.t.yaw=120 deg"});
  Columns expected = along_x.table("loads_t.csv");
  Columns found = turned.table("loads_t.csv");
  for (const char* load :
       {"tower_fore_aft", "tower_side", "tower_top_fore_aft", "tower_top_side", "del_tower_fore_aft", "del_tower_side"})
    CHECK_MESSAGE(found[load].back() == within(expected[load].back(), 0.005), std::string(load));

  // OpenFAST's channels are in the tower's own axes.
  Columns straight = openfast_channels(along_x);
  Columns out = openfast_channels(turned);
  for (const auto& [x, y] : {std::pair{"TwrBsMxt", "TwrBsMyt"}, {"YawBrTDxt", "YawBrTDyt"}}) {
    const Vec3 right = rotated({straight[x].back(), straight[y].back(), 0}, {0, 0, 1}, 120 * degree);
    CHECK(norm(Vec3{out[x].back(), out[y].back(), 0} - right) < 0.002 * norm(right));
  }
}

// The tip crosses a blob in two steps. Vortices of this reach reverse within one, which docs/structures.md warns of.
TEST_CASE("fatigue loads in turbulence are those of a quarter of the wake's step") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const auto loads = [&](double step) {
    return Run(file, {"inflow={type: synthetic_eddies, speed: 8, intensity: 0.15, length: 2, divergence_free: false}",
                      fmt::format("time={{end: 12, step: {}}}", step), "bodies.t.fatigue.start=3"})
        .table("loads_t.csv");
  };
  Columns coarse = loads(0.03);
  Columns fine = loads(0.0075);
  for (const char* load : {"del_root_out_of_plane", "del_tower_fore_aft", "del_tower_side"})
    CHECK_MESSAGE(coarse[load].back() == within(fine[load].back(), 0.02), std::string(load));
}

TEST_CASE("the wind loads a tower with its drag") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings common{"time.end=3", "inflow={speed: 10}", "bodies.t.structure.gravity=0",
                        "bodies.t.tower={diameter: 1.5, drag_coefficient: 0.8}"};
  const auto moment = [&](const Settings& settings) {
    return Run(file, common + settings).summary("/bodies/t/tower_base_moment");
  };
  CHECK(moment({}) - moment({"bodies.t.tower.drag=false"}) ==
        within(1.225 / 2 * 100 * 1.5 * 0.8 * square(19.) / 2, 0.003));
}

TEST_CASE("the .out file has the disc's wind at each instant, and twist about the blade's z") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const fs::path wind = scratch.write("step.csv", "time,speed\n0,8\n1,8\n1.1,12\n9,12\n");
  const Settings common{"time={end: 3}", "output.analyses={fast: openfast}", "bodies.t.tilt=0 deg",
                        "bodies.t.cone=0 deg", "inflow={type: time_series, file: " + wind.string() + "}"};
  Columns out = openfast_channels(Run(file, common + Settings{"bodies.t.structure=rigid"}));
  CHECK(out["RtVAvgxh"].front() == within(8, 1e-6));
  CHECK(out["RtVAvgxh"].back() == within(12, 1e-6));
  CHECK(out["RtTSR"].back() == within(6. * 10 / 12, 1e-6));
  CHECK(out["RtAeroCp"].back() == within(out["RtAeroPwr"].back() / (1.225 / 2 * pi * 100 * cube(12.)), 1e-5));
  // A tilted rotor's wind has a part upwards along the disc.
  Columns tilted = openfast_channels(Run(file, common + Settings{"bodies.t.structure=rigid", "bodies.t.tilt=5 deg"}));
  CHECK(std::remainder(tilted["B1Azimuth"].back() - tilted["Azimuth"].back(), 360) == within(90, 1e-4));
  const Run flexible(file, common);
  CHECK(openfast_channels(flexible)["TwstDefl1"].back() ==
        within(-flexible.table("loads_t.csv")["tip_twist_1"].back(), 1e-5));
}

TEST_CASE("a library is given the platform's motion and the rotor's loads in OpenFAST's axes") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings rigid{"time={end: 1, step: 0.02}", "bodies.t.yaw=30 deg", "bodies.t.controller.interval=0.0005",
                       "bodies.t.structure={type: rigid, rotor_inertia: 1e12, gear_ratio: 20}"};
  Columns loads;
  Columns all = discon_records(scratch, file,
                               rigid + Settings{"bodies.t.platform.surge={amplitude: 1, period: 6}",
                                                "bodies.t.controller.constants={rated_power: 90 kW, north: 10 deg, "
                                                "table_speeds: [1, 2], table_torques: [30, 40]}"},
                               &loads);
  const auto last = [&](int number) { return all[std::to_string(number)].back(); };
  const double frequency = 2 * pi / 6;
  const double acceleration = -square(frequency) * std::sin(frequency);
  // The loads are those of the middle of the last sub-step, a quarter of a millisecond earlier.
  for (const auto& [number, expected] : std::vector<std::pair<int, double>>{{2, 1},
                                                                            {13, 90e3},
                                                                            {20, 120},
                                                                            {24, -30 * degree},
                                                                            {25, 165},
                                                                            {26, 2},
                                                                            {27, 8},
                                                                            {37, 20 * degree},
                                                                            {53, acceleration},
                                                                            {62, 300},
                                                                            {63, 169},
                                                                            {95, 1.225},
                                                                            {96, 8},
                                                                            {168, 40},
                                                                            {1001, std::sin(frequency)},
                                                                            {1007, frequency * std::cos(frequency)},
                                                                            {1013, acceleration},
                                                                            {110, loads["thrust"].back()},
                                                                            {75, loads["tilt_moment"].back()},
                                                                            {76, loads["yaw_moment"].back()},
                                                                            {69, loads["root_in_plane_1"].back()}}) {
    CHECK_MESSAGE(last(number) == within(expected, number >= 69 && number <= 110 ? 0.01 : 0.001), number);
  }
  CHECK(std::abs(last(54)) < 1e-6);
  // The hub's y and z turn with the rotor.
  CHECK(last(73) == within(last(75) * std::cos(last(60)) + last(76) * std::sin(last(60)), 1e-3));
  // The generator has no inertia, so the shaft carries its torque.
  all = discon_records(scratch, file, rigid + Settings{"bodies.t.structure.rotor_inertia=1e4"});
  CHECK(last(109) == within(20 * last(23), 1e-4));
  CHECK(last(14) == within(last(109) * last(21), 1e-4));
}

TEST_CASE("a library's wind sensor feels another turbine's wake, and not its own") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings common{"inflow={speed: 8}",          "wake={cell_size: D/8, length: 4 D}",
                        "time={end: 12, step: 0.08}", "bodies.t.tilt=0 deg",
                        "bodies.t.cone=0 deg",        "bodies.t.sections=6"};
  const auto sensed = [&](const char* place) {
    const Settings pair{
        "bodies.t.structure={type: rigid, rotor_inertia: 1e12, gear_ratio: 20}",
        fmt::format("bodies.u={{type: rotor, sections: 6, speed: 4, position: {}}}", place),
        fmt::format("bodies.u.blade={{file: {0}/blade.csv, polars: {0}/polars}}", scratch.path().string())};
    return discon_records(scratch, file, common + pair)["27"].back();
  };
  CHECK(sensed("[0, 50, 20]") == within(8, 0.01));
  // What a probe reads a diameter upwind of the hub's place, behind the other turbine alone.
  const Run alone(file,
                  common + Settings{"bodies.t.structure=rigid", "bodies.t.speed=4", "output.probes=[[40, -6, 20]]"});
  const double waked = alone.table("probes.csv")["u_0"].back();
  CHECK(waked < 5);
  CHECK(std::abs(sensed("[-60, 6, 20]") - waked) < 0.04 * 8);
}

TEST_CASE("a library's brake stops the rotor with its torque") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings common =
      with_library("t", scratch.write("brake.in", "120 brake 0.5")) +
      Settings{"time={end: 3, step: 0.02}", "fluid.density=1e-9", "bodies.t.controller.brake_torque=2000",
               "bodies.t.structure={type: rigid, rotor_inertia: 1e4, gear_ratio: 20}"};
  std::vector<double> speeds = Run(file, common).table("loads_t.csv")["speed"];
  CHECK(speeds[39] - speeds[49] == within(0.2 * 20 * 2000 / 1e4, 0.03));
  CHECK(std::abs(speeds.back()) < 1e-4);
  const Outcome without = wakeloom({"run", file, "--output", scratch.path() / "out", "--set", common[0]});
  CHECK(without.status != 0);
  CHECK_MESSAGE(contains(without.errors, "brake_torque"), without.errors);
}

TEST_CASE("a restart is refused if a library would not repeat its demands") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const auto restart = [&](const std::string& input, const std::function<void()>& between) {
    const Run first(file, with_library("t", scratch.write("library.in", input)) + Settings{"time={end: 1}"});
    between();
    return wakeloom({"run", first.folder() / "case.yaml", "--output", first.folder(), "--restart",
                     first.folder() / "checkpoint.h5", "--set", "time.end=2"});
  };
  // Its last demands before the checkpoint are repeated; only earlier ones are not.
  const Outcome clock = restart("120 clock 0.2", [] {});
  CHECK(clock.status != 0);
  CHECK_MESSAGE(contains(clock.errors, "did not repeat its demands"), clock.errors);
  // This change would show only after the checkpoint.
  const std::string input = "120 pitches " + scratch.write("pitches.txt", "0.02").string();
  const Outcome edited = restart(input, [&] { scratch.write("pitches.txt", "0.03"); });
  CHECK(edited.status != 0);
  CHECK_MESSAGE(contains(edited.errors, "pitches.txt"), edited.errors);
  // A file that the library itself writes may change.
  const Outcome logged = restart(input + " record " + scratch.write("log.csv", "old").string(), [] {});
  CHECK_MESSAGE(logged.status == 0, logged.errors);
}

// The designers' table (Gaertner et al. 2020) is from momentum theory too, with the pitch of most power at 5 rpm.
TEST_CASE("at its minimum speed the IEA 15 MW has its designers' pitch and thrust") {
  struct Row {
    double wind;
    double pitch;
    double thrust;
  };
  for (const auto& [wind, pitch, thrust] : {Row{4.068, 3.71, 360.6e3}, {6.153, 1.39, 833.7e3}}) {
    const Run run(shipped("iea15mw_flexible.yaml"),
                  {"wake=bem", fmt::format("inflow={{speed: {}}}", wind), "time={end: 500, step: 0.4, average: 24}",
                   "output={report: false}", "bodies.turbine.structure=rigid", "bodies.turbine.model=lifting_line",
                   "bodies.turbine.speed=5 rpm", "bodies.turbine.pitch=3 deg"});
    CHECK(run.summary("/bodies/turbine/speed") == within(5 * pi / 30, 0.002));
    CHECK(std::abs(run.summary("/bodies/turbine/pitch") - pitch) < 0.1);
    CHECK(run.summary("/bodies/turbine/thrust") == within(thrust, 0.01));
  }
}

TEST_CASE("keys of a structure or controller that would have no effect are refused") {
  const Scratch scratch;
  const fs::path file = soft_turbine(scratch);
  const Settings rigid{"bodies.t.structure=rigid"};
  for (const auto& [settings, key] : std::vector<std::pair<Settings, const char*>>{
           {{"bodies.t.structure={rotor_inertia: 3e4}"}, "structure.rotor_inertia"},
           {rigid + Settings{"bodies.t.fatigue.start=0"}, "fatigue.start"},
           {{"bodies.t.hub_radius=2"}, "hub_radius"},
           {{"bodies.t.structure.shaft_stiffness=0"}, "shaft_damping"},
           {{"bodies.t.structure={type: modal, flap_modes: 0, edge_modes: 0, damping_ratio: 0.1}"}, "damping_ratio"},
           {controlled + Settings{"bodies.t.controller.pitch_schedule=false"}, "pitch_schedule"}}) {
    const std::string message = refusal(file, settings);
    CHECK_MESSAGE((contains(message, key) && contains(message, "has no effect")), message);
  }
  CHECK(refusal(file, rigid + Settings{"bodies.t.fatigue.blade_exponent=10"}).empty());
}

}  // namespace wakeloom::test
