#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Run run_small_rotor(const std::string& wake, std::vector<std::string> settings = {}) {
  settings.insert(settings.begin(), {"wake=" + wake, "time={step: 15 deg, end: 8 rev}", "bodies.turbine.sections=12",
                                     "output={fields: {write: false}}"});
  return Run(shipped("iea15mw.yaml"), settings);
}

}  // namespace

TEST_CASE("an elliptic wing with filaments has Prandtl's lift") {
  for (const char* wake : {"wake=filaments", "wake=prescribed", "wake={type: filaments, roll_up_age: 8}"}) {
    const Run run(shipped("elliptic_wing.yaml"), {wake});
    MESSAGE(fmt::format("{}: cl {:.5f}", wake, run.summary("/bodies/wing/cl")));
    CHECK(run.summary("/bodies/wing/cl") == within(0.4765, 0.005));
  }
}

TEST_CASE("every wake's span file adds up to its thrust and torque") {
  for (const std::string& wake : module_names("wake")) {
    CAPTURE(wake);
    const Run run = run_small_rotor(wake, {"time.end=2 rev"});
    Columns span = run.table("span_turbine.csv");
    double thrust = 0;
    double torque = 0;
    for (std::size_t row = 0; row < span["r"].size(); ++row) {
      thrust += 3 * span["width"][row] * span["f_axial"][row];
      torque += 3 * span["width"][row] * span["f_tangential"][row] * span["r"][row];
    }
    CHECK(thrust == within(run.summary("/bodies/turbine/thrust"), 1e-9));
    CHECK(torque == within(run.summary("/bodies/turbine/torque"), 1e-9));
  }
}

TEST_CASE("a free wake's loads hardly depend on how it is summed, stepped, cored or rolled up") {
  const Run base = run_small_rotor("{type: filaments, far_field: direct}");
  const auto same_power = [&](const std::string& key, const std::string& value, double share) {
    INFO(key << ": " << value);
    const Run run = run_small_rotor(fmt::format("{{type: filaments, {}: {}}}", key, value));
    CHECK(power(run) == within(power(base), share));
    CHECK(run.summary("/wake/far_field_error") <= 1e-3);
  };
  for (const std::string& name : module_names("far_field")) same_power("far_field", name, 0.002);
  for (const std::string& name : module_names("integrator")) same_power("integrator", name, 0.015);
  for (const std::string& name : module_names("core")) same_power("core", name, 0.005);
  same_power("roll_up_age", "1.5 rev", 0.015);
  CHECK(power(run_small_rotor("{type: particle_mesh, cell_size: D/24}")) == within(power(base), 0.01));
}

TEST_CASE("merged rows, held velocities and the hybrid's mesh leave the loads of the direct sum") {
  const Settings fine_steps{"time={step: 6 deg, end: 5 rev}"};
  const Run plain = run_small_rotor("{type: filaments, old_step: 0}", fine_steps);
  for (const std::string wake : {"filaments", "{type: filaments, integrator: rk3}", "hybrid"}) {
    CAPTURE(wake);
    const Run quick = run_small_rotor(wake, fine_steps);
    CHECK(power(quick) == within(power(plain), 0.003));
    CHECK(quick.summary("/wake/elements") < 0.9 * plain.summary("/wake/elements"));
  }
}

TEST_CASE("a scale model has the full rotor's power coefficient") {
  const Scratch scratch;
  const auto scaled = [&](double scale) {
    const fs::path blade = scratch.write(
        "blade.csv", fmt::format("r,chord,twist,airfoil\n{},{},14,FFA-W3-360\n{},{},3,\n{},{},-1,FFA-W3-211\n",
                                 14 / scale, 5.5 / scale, 55 / scale, 4.5 / scale, 121 / scale, 1.5 / scale));
    return run_small_rotor("filaments", {"bodies.turbine.blade.file=" + blade.string(),
                                         fmt::format("bodies.turbine.speed={} rpm", 6.394 * scale),
                                         fmt::format("fluid.kinematic_viscosity={}", 1.464e-5 / scale)})
        .summary("/bodies/turbine/cp");
  };
  const double full = scaled(1);
  const double model = scaled(70);
  MESSAGE(fmt::format("cp {:.6f} at full scale, {:.6f} at 1:70", full, model));
  CHECK(model == within(full, 0.002));
}

TEST_CASE("a filament wake repeats bit for bit on any number of threads, and its impulse grows with the thrust") {
  const Run first =
      run_small_rotor("{type: filaments, far_field: mlmic}", {"output={diagnostics: true}", "time.end=3 rev"});
  const Run second(first.folder() / "case.yaml", {}, 1);
  CHECK(read_file(first.folder() / "loads_turbine.csv") == read_file(second.folder() / "loads_turbine.csv"));
  CHECK(read_file(first.folder() / "history.csv") == read_file(second.folder() / "history.csv"));
  CHECK(fs::exists(first.folder() / "fields/filaments_0000.hdf"));
  Columns history = first.table("history.csv");
  const double rate =
      (history["impulse_x"][72] - history["impulse_x"][48]) / (history["time"][72] - history["time"][48]);
  CHECK(-1.225 * rate == within(first.summary("/bodies/turbine/thrust"), 0.03));
  CHECK(history["energy"][72] > history["energy"][48]);
}

TEST_CASE("old filaments are dropped, so a full wake keeps its size") {
  // In yaw, since a steady rotor sheds filaments without strength, which do not count.
  Columns history = run_small_rotor("{type: filaments, age: 3 rev, roll_up_age: 1 rev}", {"bodies.turbine.yaw=10 deg"})
                        .table("history.csv");
  CHECK(history["elements"].back() == within(history["elements"][100], 0.01));
}

TEST_CASE("momentum theory") {
  // The angles of attack imply the induction, since the sections have neither twist nor pitch.
  const Scratch scratch;
  scratch.write("flat.csv", "alpha,cl,cd\n0,1,0\n");
  const auto rotor = [&](double chord, const std::string& wake, int blades = 3) {
    const fs::path blade =
        scratch.write("blade.csv", fmt::format("r,chord,twist,airfoil\n4,{0},0,flat\n10,{0},0,flat\n", chord / blades));
    return run_small_rotor(
        wake, {fmt::format(
                   "bodies.turbine={{type: rotor, speed: 6, blades: {}, sections: 6, blade: {{file: {}, polars: {}}}}}",
                   blades, blade.string(), scratch.path().string()),
               "time={end: 24 rev}"});
  };
  const std::string ideal = "{type: bem, tip_loss: false, hub_loss: false}";

  SUBCASE("holds in each annulus, and Buhl's curve beyond an induction of 0.4") {
    for (const double chord : {0.5, 3.0}) {
      Columns span = rotor(chord, ideal).table("span_turbine.csv");
      for (std::size_t row = 0; row < span["r"].size(); ++row) {
        const double speed = 2 * span["circulation"][row] / span["chord"][row];
        const double a = 1 - speed * std::sin(span["alpha"][row] * degree) / 9;
        const double thrust = 3 * span["f_axial"][row] / (1.225 * 81 * pi * span["r"][row]);
        const bool buhl = a > 0.4 && a < 1;  // beyond 1 the annulus is a propeller brake
        CHECK(thrust == within(buhl ? 8. / 9 - 4. / 9 * a + 14. / 9 * a * a : 4 * a * std::abs(1 - a), 1e-5));
      }
    }
  }

  SUBCASE("is what a prescribed helix gives for many blades") {
    CHECK(power(rotor(0.8, "prescribed", 12)) == within(power(rotor(0.8, "bem", 12)), 0.03));
  }
}

TEST_CASE("bem finds a solution from a crawl to a runaway, at any pitch") {
  for (const double speed : {0.2, 2.0, 6.0, 12.0, 25.0}) {
    for (const int pitch : {-20, -5, 0, 10, 40, 90}) {
      INFO(speed << " rpm, " << pitch << " deg");
      const Run run =
          run_small_rotor("bem", {fmt::format("bodies.turbine.speed={} rpm", speed),
                                  fmt::format("bodies.turbine.pitch={} deg", pitch), "time={step: 0.1, end: 0.2}"});
      CHECK(run.summary("/bodies/turbine/cp") < 16. / 27);
      CHECK_FALSE(contains(run.summary_text("/warnings"), "no solution"));
    }
  }
}

TEST_CASE("what a wake cannot do is refused with the reason") {
  const auto refusal = [](const std::string& file, const std::string& wake, const std::string& setting) {
    const Outcome outcome = wakeloom({"check", shipped(file), "--set", "wake=" + wake, "--set", setting});
    CHECK(outcome.status == 2);
    return outcome.errors;
  };
  CHECK(contains(refusal("elliptic_wing.yaml", "bem", "time.end=1"), "only rotors"));
  CHECK(contains(refusal("iea15mw.yaml", "bem", "bodies.turbine.yaw=120 deg"), "needs wind"));
  CHECK(contains(refusal("iea15mw.yaml", "bem", "output.probes=[[1, 0, 0]]"), "no flow field"));
  CHECK(contains(refusal("ring.yaml", "filaments", "time.end=1"), "use particle_mesh"));
  CHECK(contains(refusal("iea15mw.yaml", "{type: filaments, age: 2 rev}", "wake.free_age=3 rev"), "must not exceed"));
  CHECK(contains(refusal("iea15mw.yaml", "filaments", "time.step=1e-9"), "limits.memory leaves"));
  CHECK(contains(refusal("iea15mw.yaml", "filaments", "wake.far_field={type: mesh, mapping: m2, tolerance: 1e-4}"),
                 "too fine"));
}

}  // namespace wakeloom::test
