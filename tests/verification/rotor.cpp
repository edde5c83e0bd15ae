#include "framework/interfaces/body.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Run coarse_run(std::vector<std::string> settings) {
  settings.insert(settings.begin(), {"wake.cell_size=D/12", "wake.length=3 D", "time.end=6 rev",
                                     "bodies.turbine.sections=16", "output={fields: {write: false}}"});
  return Run(shipped("iea15mw.yaml"), settings);
}

}  // namespace

TEST_CASE("a rotor's axes follow the stated signs") {
  const auto place = [](const std::string& keys, double time) {
    const auto rotor =
        make<Body>("{type: rotor, speed: 1, blade: {straighten: true, file: " + shipped("iea15mw/blade.csv").string() +
                   ", polars: " + shipped("iea15mw/polars").string() + "}, " + keys + "}");
    Pose pose;
    rotor->place(time, {}, pose);
    return pose.edges[pose.panels];  // the tip of blade 1
  };
  const auto tip = [&](const std::string& keys, double time = 0) { return place(keys, time).quarter_chord / 120.97; };
  CHECK(norm(tip("pitch: 0 deg") - Vec3{0, 0, 1}) < 1e-9);
  CHECK(norm(tip("rotation: clockwise", pi / 2) - Vec3{0, -1, 0}) < 1e-9);
  CHECK(norm(tip("rotation: counterclockwise", pi / 2) - Vec3{0, 1, 0}) < 1e-9);
  CHECK(tip("cone: 30 deg").x == within(-0.5, 1e-9));
  CHECK(tip("tilt: 30 deg").x == within(0.5, 1e-9));
  CHECK(tip("yaw: 30 deg", pi / 2).x == within(0.5, 1e-9));
  CHECK(place("pitch: 90 deg", 0).trailing_edge.x == within(0.375, 1e-3));
}

TEST_CASE("a rotor's loads do not depend on how it is mirrored, moved, stepped or meshed") {
  const Run base = coarse_run({});
  CHECK(power(coarse_run({"bodies.turbine.rotation=counterclockwise"})) == within(power(base), 1e-3));
  CHECK(power(coarse_run({"bodies.turbine.position=[5e5, 6e6, 150]"})) == within(power(base), 1e-4));
  CHECK(power(coarse_run({"bodies.turbine.yaw=30 deg", "inflow={velocity: [7.794229, 4.5, 0]}"})) ==
        within(power(base), 5e-3));
  CHECK(power(coarse_run({"time.step=5 deg"})) == within(power(base), 0.015));
  CHECK(power(coarse_run({"wake.cell_size=D/24"})) == within(power(base), 0.015));
  CHECK(power(coarse_run({"wake.integrator=ab2"})) == within(power(base), 0.005));
}

TEST_CASE("the wake's impulse grows at the rate of the lift's thrust") {
  const Run run = coarse_run({"output.diagnostics=true", "wake.cell_size=D/16", "wake.length=6 D"});
  Columns history = run.table("history.csv");
  const std::size_t last = history["time"].size() - 1;
  const double rate = (history["impulse_x"][last] - history["impulse_x"][last - 36]) /
                      (history["time"][last] - history["time"][last - 36]);
  // Drag sheds no vorticity here, and is half a per cent of the thrust.
  CHECK(-1.225 * rate == within(run.summary("/bodies/turbine/thrust"), 0.02));
}

TEST_CASE("a parked rotor and one in still air give finite loads") {
  const Run parked = coarse_run({"bodies.turbine.speed=0", "bodies.turbine.pitch=90 deg", "time.end=60"});
  CHECK(parked.summary("/bodies/turbine/power") == 0);
  CHECK(std::abs(parked.summary("/bodies/turbine/ct")) < 0.01);
  const Run fan = coarse_run({"inflow.speed=0", "bodies.turbine.pitch=10 deg", "wake.length=1.5 D"});
  CHECK(fan.summary("/bodies/turbine/thrust") < 0);
  CHECK(fan.summary("/bodies/turbine/power") < 0);
  CHECK(fan.summary_text("/bodies/turbine/cp") == "null");
}

TEST_CASE("the shipped turbine cases run, shortened") {
  const Run main_job(shipped("iea15mw.yaml"), {"wake.cell_size=D/12"});
  CHECK(main_job.summary("/bodies/turbine/cp") > 0.48);
  CHECK(main_job.summary("/bodies/turbine/cp") < 0.53);
  CHECK(main_job.summary_text("/warnings") == "[]");
  CHECK(power(Run(shipped("iea15mw_tip_vortices.yaml"), {"time.end=30 deg"})) > power(main_job));
}

}  // namespace wakeloom::test
