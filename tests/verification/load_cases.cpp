#include <algorithm>
#include <nlohmann/json.hpp>

#include "framework/interfaces/inflow.hpp"
#include "tests/support/soft_turbine.hpp"

namespace wakeloom::test {
namespace {

using nlohmann::json;

struct LoadStudy {
  Outcome run(const std::string& keys, const std::string& more = "") {
    soft_turbine(scratch);
    const fs::path file =
        scratch.write("a.study.yaml", fmt::format("case: a.yaml\nload_cases: {{class: IIIC, {}}}\n{}", keys, more));
    return wakeloom({"study", file, "--output", folder(), "--set", controlled.front()});
  }
  [[nodiscard]] fs::path folder() const { return scratch.path() / "out"; }
  [[nodiscard]] json results() const { return json::parse(read_file(folder() / "study.json")); }

  Scratch scratch;
};

Vec3 design_wind(const std::string& keys, const Vec3& point, double time) {
  const auto inflow = make<Inflow>("{type: iec, class: IB, " + keys + "}");
  inflow->attach({{0, 0, 90}, 126, {}});
  Vec3 velocity;
  inflow->velocity({&point, 1}, time, {&velocity, 1});
  return velocity;
}

}  // namespace

// The figures are wetb's, for a rotor of 126 m. tests/load_peers.py compares the whole series.
TEST_CASE("the design winds have the standard's sizes") {
  const Vec3 hub{0, 0, 90};
  CHECK(design_wind("wind: EOG, speed: 12", hub, 65.25).x - 12 == within(0.74 * 5.18861538, 1e-8));
  const Vec3 turned = design_wind("wind: EDC, speed: 12, sign: negative", hub, 66);
  CHECK(std::atan2(turned.y, turned.x) / degree == within(-29.8587, 1e-4));
  CHECK(norm(design_wind("wind: ECD, speed: 12", hub, 99) - 27 * Vec3{0.5, std::sqrt(0.75), 0}) < 1e-12);
  CHECK(design_wind("wind: EWS, speed: 12, shear: horizontal", {0, 63, 90}, 66).x - 12 == within(5.94327, 1e-5));
  CHECK(design_wind("wind: EWM_steady, return_period: 1", {0, 0, 45}, 0).x == within(56 * std::pow(0.5, 0.11), 1e-12));
  for (const auto& [keys, speed, deviation] :
       {std::tuple{"NTM, speed: 12", 12.0, 2.044}, {"ETM, speed: 12", 12.0, 3.12256}, {"EWM", 50.0, 5.5}}) {
    const auto plain =
        make<Inflow>(fmt::format("{{type: turbulent, speed: {}, intensity: {}}}", speed, deviation / speed));
    plain->attach({hub, 126, {}});
    Vec3 expected;
    plain->velocity({&hub, 1}, 7, {&expected, 1});
    CHECK(norm(design_wind(std::string("wind: ") + keys, hub, 7) - expected) < 1e-4);
  }
}

TEST_CASE("lifetime fatigue weights each run's damage by the time at its wind") {
  LoadStudy study;
  const Outcome outcome =
      study.run("cases: [1.2], speeds: [6, 10], seeds: 2, duration: 6, settling_time: 2, mean_wind: 7, lifetime: 25");
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  const json runs = study.results()["runs"];
  REQUIRE(runs.size() == 4);
  Columns lifetime = read_table(study.folder() / "fatigue.csv");
  REQUIRE(lifetime["del"].size() == 13);
  const auto longer = [](double wind) { return std::exp(-pi / 4 * square(wind / 7)); };
  for (std::size_t load = 0; load < lifetime["del"].size(); ++load) {
    const double exponent = lifetime["exponent"][load];
    double damage = 0;
    for (std::size_t run = 0; run < 4; ++run) {
      const double range = read_table(study.folder() / runs[run]["folder"] / "fatigue_t.csv")["del"][load];
      damage += std::pow(range, exponent) / 2 * (run < 2 ? longer(4) - longer(8) : longer(8) - longer(12));
    }
    CHECK(lifetime["del_1e7"][load] == within(std::pow(damage * 25 * 365.25 * 86400 / 1e7, 1 / exponent), 1e-7));
  }
  CHECK(contains(study.run("cases: [1.2], speeds: [6, 10, 14], seeds: 2, duration: 6, settling_time: 2").out,
                 "6 runs, of which 4 have finished"));
}

TEST_CASE("all load cases run, and a design load is its case's statistic times the safety factor") {
  LoadStudy study;
  const Outcome outcome = study.run("speeds: [10], seeds: 2, azimuths: 1, duration: 3, settling_time: 2, cut_out: 24",
                                    "set: {bodies.t.structure: {type: rigid, blade: beam.csv}, bodies.t.sections: 5}");
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  const json results = study.results();
  CHECK(results["load_cases"]["cases"].size() == 8);
  const json flap = results["load_cases"]["sets"][0]["extremes"][0];
  std::map<std::string, std::vector<double>> greatest;
  for (const json& run : results["runs"]) {
    const std::string label = run["values"][0];
    greatest[label.substr(0, label.find(", yaw"))].push_back(run["figures"]["t.max_root_flap"]);
  }
  const std::vector<double>& extreme = greatest.at("1.3, 10 m/s");
  CHECK(flap["max"]["by_case"]["1.3"].get<double>() == within(1.35 * (extreme[0] + extreme[1]) / 2, 1e-9));
  double stops = 0;
  for (auto& [label, values] : greatest) {
    std::ranges::sort(values);
    if (label.starts_with("5.1")) stops = std::max(stops, 1.35 * (values.at(2) + values.at(3)) / 2);
  }
  CHECK(flap["max"]["by_case"]["5.1"].get<double>() == within(stops, 1e-9));
  CHECK(read_table(study.folder() / "extremes.csv")["max"][0] ==
        within(std::ranges::max(flap["max"]["by_case"]).get<double>(), 1e-8));
  CHECK(read_table(study.folder() / "simultaneous.csv")["root_flap"][1] ==
        within(read_table(study.folder() / flap["max"]["run"] / "extremes_t.csv")["root_flap"][1], 1e-8));
}

TEST_CASE("wakes are compared on the same winds, and a set with a missing run gives no loads") {
  LoadStudy study;
  const std::string keys = "cases: [1.2], speeds: [8], seeds: 1, duration: 2, settling_time: 2";
  REQUIRE(study.run(keys, "vary: {wake: [bem, filaments]}").status == 0);
  const std::vector<double> loads = read_table(study.folder() / "fatigue.csv")["del"];
  REQUIRE(loads.size() == 26);
  CHECK(loads[13] == within(loads[0], 0.25));
  fs::remove(study.folder() / "run_002/fatigue_t.csv");
  CHECK(contains(study.run(keys, "vary: {wake: [bem, filaments]}").out, "these runs did not complete: run_002"));
  CHECK(read_table(study.folder() / "fatigue.csv")["del"].size() == 13);
}

TEST_CASE("the manual's load set runs") {
  const Scratch scratch;
  REQUIRE(wakeloom({"new", "load_cases.study", scratch.path()}).status == 0);
  std::string text = read_file(scratch.path() / "load_cases.study.yaml");
  text = text.substr(0, text.find("  cases:")) +
         "  cases: [1.2]\n  speeds: [12]\n  seeds: 1\n  duration: 5\n  settling_time: 5\n";
  const Outcome outcome =
      wakeloom({"study", scratch.write("short.study.yaml", text), "--output", scratch.path() / "out"});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  CHECK(read_table(scratch.path() / "out/extremes.csv")["max"][0] == within(5e7, 0.5));
}

TEST_CASE("a load set's mistakes name their line and key") {
  LoadStudy study;
  CHECK(contains(study.run("cases: [1.1]").errors, "a.study.yaml:2: load_cases.cases: there is no case \"1.1\""));
  CHECK(contains(study.run("sedes: 2").errors, "load_cases.sedes: unknown key; did you mean \"seeds\""));
  CHECK(contains(study.run("speeds: [30]").errors, "load_cases.speeds: must lie from cut_in to cut_out"));
  CHECK(contains(study.run("cases: [6.1], speeds: [10]").errors, "speeds: has no effect"));
  CHECK(contains(study.run("cases: [1.2]", "vary: {inflow.speed: [5, 6]}").errors, "sets inflow itself"));
  CHECK(!fs::exists(study.folder()));
}

}  // namespace wakeloom::test
