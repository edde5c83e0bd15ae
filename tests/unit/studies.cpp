#include <fmt/format.h>

#include <algorithm>
#include "registry/program/study/extrapolation.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

class Study {
 public:
  // `keys` follow a quick case of the IEA 15 MW.
  Outcome run(const std::string& keys, const std::string& file = "iea15mw.yaml",
              const std::string& set = "{wake: bem, time.end: 30 deg}") {
    const fs::path study =
        scratch.write("a.study.yaml", fmt::format("case: {}\nset: {}\n{}\n", shipped(file).string(), set, keys));
    return wakeloom({"study", study.string(), "--output", folder().string()});
  }

  [[nodiscard]] fs::path folder() const { return scratch.path() / "out"; }
  [[nodiscard]] Columns table() const { return read_table(folder() / "study.csv"); }

  Scratch scratch;
};

}  // namespace

TEST_CASE("a study runs every combination, each as the case alone would") {
  Study study;
  REQUIRE(
      study.run("vary: {inflow.speed: [7, 9], bodies.turbine.pitch: {from: -1 deg, to: 1 deg, step: 1 deg}}").status ==
      0);
  CHECK(read_file(study.folder() / "study.csv")
            .starts_with("inflow.speed,bodies.turbine.pitch,status,wall_seconds,turbine.thrust,"));
  CHECK(contains(read_file(study.folder() / "study.csv"), "\n9,-1 deg,completed,"));
  const Run alone(shipped("iea15mw.yaml"), {"wake=bem", "time.end=30 deg", "bodies.turbine.pitch=-1 deg"});
  REQUIRE(study.table()["turbine.power"].size() == 6);
  CHECK(study.table()["turbine.power"][3] == within(alone.summary("/bodies/turbine/power"), 1e-11));
}

TEST_CASE("a study goes on where it stopped, and keeps its runs when its list changes") {
  Study study;
  study.run("vary: {inflow.speed: [7, 8, 9]}");
  Columns before = study.table();
  study.scratch.write("out/run_002/summary.json", "{\"format\": 1, \"sta");
  CHECK(contains(study.run("vary: {inflow.speed: [6, 7, 8, 9]}").out, "4 runs, of which 2 have finished"));
  Columns after = study.table();
  CHECK(std::vector(after["turbine.power"].begin() + 1, after["turbine.power"].end()) == before["turbine.power"]);
  CHECK(after["wall_seconds"][3] == before["wall_seconds"][2]);
}

TEST_CASE("a study goes on past a run that diverges") {
  Study study;
  const Outcome outcome = study.run("vary: {vortices.ring.circulation: [1.0e+4, 1]}", "ring.yaml",
                                    "{wake.cell_size: 0.1, time: {step: 0.1, end: 0.2}}");
  CHECK(outcome.status == 3);
  CHECK(contains(read_file(study.folder() / "study.csv"), "\n1.0e+4,diverged,"));
  CHECK(contains(read_file(study.folder() / "study.csv"), "\n1,completed,"));
}

TEST_CASE("a study with a mistake runs nothing, and names the line") {
  Study study;
  for (const auto& [keys, part] :
       {std::pair{"vary: {inflow.speed: [7, fast]}", "a.study.yaml:3: inflow.speed"},
        {"vary: {inflow.sped: [7]}", "speed"},
        {"vray: {}", "a.study.yaml:3: vray"},
        {"vary: {inflow.speed: 7}", "a list of values"},
        {"vary: {inflow.speed: {from: 1, to: 2, step: -1}}", "step must lead"},
        {"vary: {inflow.speed: [7]}\ncompare: {quantity: turbine.powr, reference: 1}", "turbine.power"},
        {"vary: {time.step: [1, 3, 2]}\nconvergence: {key: time.step, quantity: turbine.cp}", "coarse to fine"}}) {
    const Outcome outcome = study.run(keys);
    INFO(outcome.errors);
    CHECK(outcome.status == 2);
    CHECK(contains(outcome.errors, part));
    CHECK(!fs::exists(study.folder()));
  }
}

TEST_CASE("a comparison takes a value, a run or a table as its reference") {
  Study study;
  const std::string keys = "vary: {inflow.speed: [8, 9], bodies.turbine.sections: [6, 24]}\ncompare: ";
  study.run(keys + "{quantity: turbine.cp, reference: 0.5}");
  CHECK(study.table()["error"][1] == within(1 - study.table()["turbine.cp"][1] / 0.5, 1e-8));
  CHECK(study.table()["signed_error"][1] == -study.table()["error"][1]);

  study.run(keys + "{quantity: turbine.cp, reference: {bodies.turbine.sections: 96}}");
  Columns table = study.table();
  REQUIRE(table["error"].size() == 6);
  CHECK(table["error"][2] == within(std::abs(table["turbine.cp"][2] / table["turbine.cp"][5] - 1), 1e-6));
  CHECK(contains(read_file(study.folder() / "study.csv"), ",true,"));

  study.scratch.write("measured.csv", "Speed;Cp\n7;0,4\n9;0,5\n");
  study.run(keys + "{quantity: turbine.cp, reference: measured.csv}");
  CHECK(study.table()["error"][0] == within(std::abs(table["turbine.cp"][0] / 0.45 - 1), 1e-8));

  study.run(keys + "{quantity: turbine.span.fn, reference: out/run_004/span_turbine.csv}");
  CHECK(study.table()["error"][3] < 1e-12);
  CHECK(study.table()["error"][2] > 0.01);
  CHECK(std::abs(study.table()["signed_error"][2]) < study.table()["error"][2]);
}

TEST_CASE("extrapolation finds the order at uneven ratios, or says that there is none") {
  const std::vector<double> spacings{5, 3, 2.2, 1};
  std::vector<double> values(4);
  std::ranges::transform(spacings, values.begin(), [](double spacing) { return 7 - 0.1 * std::pow(spacing, 2.5); });
  const auto limit = studies::extrapolate(spacings, values).limit.value_or(studies::Extrapolation{});
  CHECK(limit.order == within(2.5, 1e-6));
  CHECK(limit.value == within(7, 1e-8));
  CHECK(limit.band == within(0.125, 1e-6));
  for (const std::vector<double>& stray :
       {std::vector<double>{1, 2, 1.5, 1.7}, {1, 1.1, 1.3, 2.9}, {1.5, 1, 1.5, 1.7}}) {
    CHECK(contains(studies::extrapolate(spacings, stray).statement, "not yet converging"));
  }
  Study study;
  const std::string out =
      study
          .run(
              "vary: {wake.kernel.smoothing: [1.6, 1.2, 0.9]}\nconvergence: {key: wake.kernel.smoothing, quantity: "
              "history.energy}",
              "ring.yaml",
              "{wake.cell_size: 0.05, wake.kernel.order: 2, vortices.ring.core_radius: 0.4, time.end: 0.001}")
          .out;
  REQUIRE(contains(out, "order is "));
  CHECK(std::stod(out.substr(out.find("order is ") + 9)) == within(2, 0.1));
}

TEST_CASE("a sweep of tip-speed ratio and pitch gives a table for ROSCO") {
  Study study;
  study.run("vary: {bodies.turbine.pitch: [2 deg, 0 deg], bodies.turbine.tip_speed_ratio: [8, 9, 10]}");
  Columns table = study.table();
  CHECK(table["turbine.tip_speed_ratio"][1] == within(9, 1e-9));
  const std::string text = read_file(study.folder() / "Cp_Ct_Cq.txt");
  CHECK(contains(text, "(deg)\n0   2   \n"));
  CHECK(contains(text, fmt::format("# Power coefficient\n\n{:.6f}   {:.6f}   \n", table["turbine.cp"][3],
                                   table["turbine.cp"][0])));
  CHECK(contains(text, fmt::format("# Torque coefficient\n\n{:.6f}", table["turbine.cp"][3] / 8)));
}

TEST_CASE("a name stays text in reports and tables, and inside the output folder") {
  Study study;
  const std::string wing = "{type: wing, blade: {span: 4, chord: 1}, sections: 4}";
  const std::string set = fmt::format(
      R"({{wake: prescribed, time.end: 1, bodies: {{"</script><b>x</b>": {0}, "=1+1": {0}, "../../up": {0}}},)"
      R"( output.analyses: {{"../../../out": sections}}}})",
      wing);
  REQUIRE(study.run("variants: {\"@a,\\\"b\": {inflow.speed: 1}}", "circular_wing.yaml", set).status == 0);
  const std::string table = read_file(study.folder() / "study.csv");
  CHECK(contains(table, ",\"'=1+1.lift\","));
  CHECK(contains(table, "\n\"'@a,\"\"b\",completed"));
  for (const char* report : {"report.html", "run_001/report.html"}) {
    CHECK(!contains(read_file(study.folder() / report), "<b>x"));
    CHECK(contains(read_file(study.folder() / report), "\\u003cb>x"));
  }
  CHECK(fs::exists(study.folder() / "run_001/loads_%2E%2E%2F%2E%2E%2Fup.csv"));
  CHECK(fs::exists(study.folder() / "run_001/analysis/%2E%2E%2F%2E%2E%2F%2E%2E%2Fout.csv"));
  CHECK(std::distance(fs::directory_iterator(study.scratch.path()), {}) == 2);
}

TEST_CASE("each ready case and study can be copied, and is valid there") {
  for (const auto& entry : fs::directory_iterator(shipped(""))) {
    if (entry.path().extension() != ".yaml") continue;
    const std::string name = entry.path().stem().string();
    INFO(name);
    const Scratch scratch;
    const std::string copy = (scratch.path() / entry.path().filename()).string();
    CHECK(wakeloom({"new", name, scratch.path().string()}).status == 0);
    CHECK(contains(wakeloom({"new", name, scratch.path().string()}).errors, "is there already"));
    // A study is checked in full before it finds that it cannot make its folder.
    if (name.ends_with(".study")) {
      CHECK(contains(wakeloom({"study", copy, "--output", copy + "/out"}).errors, "cannot make the folder"));
    } else {
      CHECK(wakeloom({"check", copy}).status == 0);
    }
  }
}

TEST_CASE("the reference page is current") {
  INFO("run: build/wakeloom reference > docs/reference.md");
  const bool current = wakeloom({"reference"}).out == read_file(shipped("../docs/reference.md"));
  CHECK((current || sizeof(Real) == sizeof(double)));  // a range depends on the precision
}

}  // namespace wakeloom::test
