#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/soft_turbine.hpp"

namespace wakeloom::test {
namespace {

struct PowerCurve {
  PowerCurve(const fs::path& file, const Settings& settings, const std::string& speeds = "") {
    std::vector<std::string> command{"curve", file, "--output", folder()};
    if (!speeds.empty()) command.insert(command.end(), {"--speeds", speeds});
    for (const std::string& setting : settings) command.insert(command.end(), {"--set", setting});
    outcome = wakeloom(command);
    if (outcome.status == 0) rows = read_table(folder() / "curve.csv");
  }
  [[nodiscard]] fs::path folder() const { return scratch.path() / "curve"; }

  Scratch scratch;
  Outcome outcome{};
  Columns rows;
};

}  // namespace

TEST_CASE("the IEA 15 MW's curve is its makers' within 3 %, in their shear") {
  const auto file = public_data("iea15mw/performance.csv");
  if (!file) return;
  Columns makers = read_table(*file);
  // Their table keeps the tips to 95 m/s, which the file does not. Below 4.5 m/s the power is a small difference of
  // lift and drag; the manual traces it.
  PowerCurve curve(shipped("iea15mw_regulated.yaml"),
                   {"bodies.turbine.controller.rated_speed=7.499241 rpm", "inflow={type: power_law, exponent: 0.12}"},
                   fmt::format("{}", fmt::join(makers["wind_m_s"], ",")));
  REQUIRE(curve.rows["speed"].size() == makers["wind_m_s"].size());
  for (std::size_t row = 0; row < curve.rows["speed"].size(); ++row) {
    CAPTURE(curve.rows["speed"][row]);
    if (curve.rows["speed"][row] < 4.5) continue;
    CHECK(curve.rows["generator_power"][row] == within(1e6 * makers["power_MW"][row], 0.03));
    // At the corner of rated power, 0.4 % more torque is 0.6 degrees of pitch.
    if (std::abs(curve.rows["speed"][row] - 10.658) < 1e-3) continue;
    CHECK(curve.rows["thrust"][row] == within(1e6 * makers["thrust_MN"][row], 0.03));
  }
}

TEST_CASE("a deck's limits are those of its ROSCO file") {
  const auto deck = public_data("iea22mw/openfast/IEA-22-280-RWT-Monopile/IEA-22-280-RWT-Monopile.fst");
  if (!deck) return;
  const Scratch scratch;
  PowerCurve curve(
      scratch.write("a.yaml", fmt::format("bodies: {{t: {{type: rotor, turbine: '{}'}}}}\nwake: bem", deck->string())),
      {}, "8,16");
  REQUIRE(curve.rows["speed"].size() == 2);
  CHECK(curve.rows["pitch"][0] * degree == within(-0.0224, 1e-9));  // the least of its table, and not its fine pitch
  CHECK(curve.rows["rotor_speed"][1] * 30 / pi == within(7.0611, 1e-4));
  CHECK(curve.rows["generator_power"][1] == within(22e6, 1e-9));
  CHECK(contains(curve.outcome.out, "ROSCO's peak shaving"));
}

TEST_CASE("each point of a curve is where its controller settles in a run") {
  const Scratch scratch;
  const Settings keys = controlled + Settings{"bodies.t.controller.min_speed=3.5",
                                              "bodies.t.controller.peak_shaving=0.8", "time={end: 30, average: 4}"};
  PowerCurve curve(soft_turbine(scratch), keys, "4,7,9.5,16");
  REQUIRE(curve.rows["speed"].size() == 4);
  CHECK(curve.rows["rotor_speed"][0] == 3.5);
  CHECK(curve.rows["pitch"][2] > 0.2);
  CHECK(curve.rows["power"][2] < 90e3);
  for (std::size_t row = 0; row < 4; ++row) {
    CAPTURE(row);
    const Run run(soft_turbine(scratch), keys + Settings{fmt::format("inflow.speed={}", curve.rows["speed"][row])});
    CHECK(curve.rows["generator_power"][row] == within(run.summary("/bodies/t/generator_power"), 0.005));
    CHECK(curve.rows["thrust"][row] == within(run.summary("/bodies/t/thrust"), 0.01));
    CHECK(curve.rows["rotor_speed"][row] == within(run.summary("/bodies/t/speed"), 0.005));
  }
}

TEST_CASE("peak shaving holds the thrust to its share, and the annual energy is the curve's integral") {
  PowerCurve plain(shipped("iea15mw_regulated.yaml"), {});
  PowerCurve shaved(shipped("iea15mw_regulated.yaml"), {"bodies.turbine.controller.peak_shaving=0.8"});
  REQUIRE(plain.rows["speed"].size() == 24);
  CHECK(std::ranges::max(shaved.rows["thrust"]) == within(0.8 * std::ranges::max(plain.rows["thrust"]), 0.02));

  // By the method of bins, on a curve that is fine enough for it.
  std::vector<double> winds;
  for (int quarters = 12; quarters <= 100; ++quarters) winds.push_back(quarters / 4.0);
  PowerCurve fine(shipped("iea15mw_regulated.yaml"), {}, fmt::format("{}", fmt::join(winds, ",")));
  double energy = 0;
  for (std::size_t row = 1; row < winds.size(); ++row) {
    energy += 8766 * (fine.rows["generator_power"][row - 1] + fine.rows["generator_power"][row]) / 2 *
              (std::exp(-pi / 4 * square(winds[row - 1] / 10)) - std::exp(-pi / 4 * square(winds[row] / 10)));
  }
  const auto results = nlohmann::json::parse(read_file(plain.folder() / "curve.json"));
  CHECK(results["annual_energy"][0]["energy"].get<double>() == within(energy, 0.002));
}

TEST_CASE("the manual's way from a turbine to a curve ends in the tables that a disc and ROSCO read") {
  const Scratch scratch;
  REQUIRE(wakeloom({"new", "iea15mw_regulated", scratch.path()}).status == 0);
  PowerCurve curve(scratch.path() / "iea15mw_regulated.yaml", {});
  REQUIRE(curve.outcome.status == 0);
  const double diameter = nlohmann::json::parse(read_file(curve.folder() / "curve.json"))["diameter"];
  const Run disc(scratch.write(
      "disc.yaml",
      fmt::format("inflow: {{speed: 8}}\nbodies: {{d: {{type: disc, curve: '{}', diameter: {}, hub_height: 150}}}}\n"
                  "wake: {{cell_size: D/6}}\noutput: {{report: false}}",
                  (curve.folder() / "curve.csv").string(), diameter)));
  CHECK(disc.summary("/bodies/d/thrust") == within(curve.rows["thrust"][5], 0.02));
  CHECK(contains(read_file(curve.folder() / "Cp_Ct_Cq.txt"), "# Pitch angle vector, 36 entries"));

  const std::vector<std::string> again{
      "curve", scratch.path() / "iea15mw_regulated.yaml", "--output", curve.folder(), "--speeds", "5"};
  CHECK(contains(wakeloom(again).errors, "add --overwrite"));
  CHECK(contains(wakeloom({"run", again[1], "--output", curve.folder(), "--overwrite"}).errors, "holds a power curve"));
  CHECK(wakeloom(again + Settings{"--overwrite"}).status == 0);
}

TEST_CASE("a curve takes any wake, a fixed speed or a library") {
  const Scratch scratch;
  const Settings rigid{"bodies.t.structure={type: rigid, rotor_inertia: 1e4, gear_ratio: 20}"};
  PowerCurve free(soft_turbine(scratch), rigid + controlled + Settings{"wake=prescribed"}, "14");
  REQUIRE(free.rows["speed"].size() == 1);
  const Run point(soft_turbine(scratch),
                  {"bodies.t.structure=rigid", "wake=prescribed", "time={}", "inflow.speed=14", "bodies.t.speed=7",
                   fmt::format("bodies.t.pitch={} deg", free.rows["pitch"][0])});
  CHECK(point.summary("/bodies/t/power") == within(90e3, 0.003));

  PowerCurve fixed(soft_turbine(scratch), {"bodies.t.structure=rigid", "bodies.t.controller=fixed"}, "8");
  PowerCurve governed(soft_turbine(scratch), rigid + with_library("t", scratch.write("governor.in", "120")), "8");
  REQUIRE(governed.rows["speed"].size() == 1);
  CHECK(fixed.rows["power"].at(0) ==
        within(Run(soft_turbine(scratch), {"bodies.t.structure=rigid"}).summary("/bodies/t/power"), 0.002));
  CHECK(governed.rows["power"][0] == within(fixed.rows["power"][0], 0.005));
}

TEST_CASE("a curve that has no limits, no rotor or no speeds is refused") {
  CHECK(contains(PowerCurve(shipped("iea15mw.yaml"), {}).outcome.errors, "limits are neither in the case nor"));
  CHECK(contains(PowerCurve(shipped("elliptic_wing.yaml"), {}).outcome.errors, "needs one body, of the type rotor"));
  for (const char* speeds : {"4;6", "4,,6", "-3", "nan", "1e9"})
    CHECK(contains(PowerCurve(shipped("iea15mw_regulated.yaml"), {}, speeds).outcome.errors, "--speeds"));
}

}  // namespace wakeloom::test
