#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <numeric>

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// The text after each `open`, up to the next `close`.
std::vector<std::string> passages(const std::string& text, const std::string& open, const std::string& close) {
  std::vector<std::string> all;
  for (std::size_t at = text.find(open); at != std::string::npos; at = text.find(open, at)) {
    at += open.size();
    all.push_back(text.substr(at, text.find(close, at) - at));
  }
  return all;
}

nlohmann::json data_of_report(const fs::path& folder) {
  return nlohmann::json::parse(
      passages(read_file(folder / "report.html"), R"(type="application/json">)", "</script>").at(0));
}

Settings coarse_disc() {
  return {"wake={cell_size: D/8, length: 3 D}", "bodies.turbine.model=actuator_disc", "bodies.turbine.sections=8",
          "output={fields: {write: false}}"};
}

}  // namespace

TEST_CASE("the wind's trace is the undisturbed wind at the hub, in the axes of its mean") {
  const Scratch scratch;
  const fs::path gust = scratch.write("gust.csv", "time,speed,direction\n0,8,90\n10,8,90\n20,12,120\n");
  const Run run(shipped("iea15mw.yaml"), {"wake=bem", "bodies.turbine.sections=4", "bodies.turbine.yaw=-90 deg",
                                          "inflow={type: time_series, average: 5, file: " + gust.string() + "}",
                                          "time={step: 0.5, end: 20, average: 5}"});
  Columns wind = run.table("wind.csv");
  CHECK(wind["time"] == run.table("loads_turbine.csv")["time"]);
  CHECK(wind["u"].front() == within(8, 1e-9));
  CHECK(wind["u"].back() == within(12 * std::cos(30 * degree), 1e-9));
  CHECK(std::abs(wind["direction"].back()) == within(30, 1e-9));
  CHECK(wind["v"].back() == within(12 * std::sin(wind["direction"].back() * degree), 1e-9));
  CHECK(data_of_report(run.folder())["wind"]["statistics"]["wind"]["mean"].get<double>() ==
        within(run.summary("/average/bodies/turbine/wind"), 1e-9));

  // A copy of the folder may lack its hidden list.
  const nlohmann::json listed = data_of_report(run.folder());
  fs::remove(run.folder() / ".wakeloom-files");
  REQUIRE(wakeloom({"report", run.folder()}).status == 0);
  CHECK((data_of_report(run.folder()) == listed));
}

TEST_CASE("a report's spectrum has a load's frequency and its variance") {
  const Run run(shipped("iea15mw.yaml"),
                {"wake=bem", "bodies.turbine.sections=4", "bodies.turbine.pitch={amplitude: 1 deg, period: 5}",
                 "time={end: 170, average: 150}"});
  const nlohmann::json data = data_of_report(run.folder());
  const std::vector<double> frequencies = data["bodies"][0]["spectra"]["frequency"];
  const std::vector<double> density = data["bodies"][0]["spectra"]["thrust"];
  CHECK(frequencies[std::ranges::max_element(density) - density.begin()] == within(0.2, 0.02));
  // Parseval's theorem. The bands are all as wide as the first, up to far beyond the peak.
  CHECK(std::accumulate(density.begin(), density.end(), 0.0) * frequencies.front() ==
        within(square(run.summary("/statistics/turbine/thrust/deviation")), 0.02));
  CHECK(data["settings"]["bodies"]["turbine"]["blade"]["file"] == "iea15mw/blade.csv");
  CHECK(!contains(read_file(run.folder() / "report.html"), source_folder().string()));
  CHECK(contains(wakeloom({"--version"}).out, data["summary"]["version"].get<std::string>()));
  CHECK(!fs::exists(run.folder() / "wind.csv"));
}

TEST_CASE("the mean wake profiles are those of the analysis deficit, where the wake has arrived") {
  const Run run(shipped("iea15mw.yaml"),
                coarse_disc() + Settings{"bodies.turbine.yaw=20 deg", "time={end: 200, average: 30}",
                                         "output.analyses.wake={type: deficit, length: 2 D}"});
  Columns own = run.table("wake_profiles.csv");
  Columns analysed = run.table("analysis/wake.profiles.csv");
  REQUIRE(own["deficit"].size() == analysed["deficit_y"].size());
  CHECK(std::ranges::max(own["deficit"]) > 0.4);
  for (std::size_t row = 0; row < own["deficit"].size(); ++row) {
    CHECK(own["distance"][row] == within(analysed["distance"][row], 1e-9));
    CHECK(std::abs(own["offset"][row] - analysed["offset"][row]) < 1e-6);
    CHECK(std::abs(own["deficit"][row] - analysed["deficit_y"][row]) < 0.01);  // they sample at other times
  }
  CHECK(run.summary("/wake/cell_size") == within(run.summary("/geometry/turbine/diameter") / 8, 1e-9));

  const Run young(shipped("iea15mw.yaml"), coarse_disc() + Settings{"time={end: 60, average: 10, start: rest}"});
  Columns near = young.table("wake_profiles.csv");
  REQUIRE(near["distance"].size() == 33);
  CHECK(near["distance"].back() == within(young.summary("/geometry/turbine/diameter"), 1e-9));
}

TEST_CASE("the wake profiles pass through a restart, and leave out what a mesh over a ground does not cover") {
  const Settings settings =
      coarse_disc() + Settings{"wake={cell_size: D/24, length: 1.6 D, levels: 1}", "ground.height=-150",
                               "inflow={type: power_law, speed: 9, exponent: 0}",
                               "time={end: 56, average: 15, step: 1}"};
  const Run whole(shipped("iea15mw.yaml"), settings);
  const Run part(shipped("iea15mw.yaml"), settings + Settings{"time.end=49"});
  REQUIRE(
      wakeloom({"run", whole.folder() / "case.yaml", "--restart", part.folder(), "--output", part.folder()}).status ==
      0);
  const std::vector<double> expected = whole.table("wake_profiles.csv")["deficit"];
  const std::vector<double> found = part.table("wake_profiles.csv")["deficit"];
  CHECK(expected.size() >= 17);
  CHECK(expected.size() < 33);
  REQUIRE(found.size() == expected.size());
  for (std::size_t row = 0; row < found.size(); ++row) CHECK(std::abs(found[row] - expected[row]) < 0.03);
}

TEST_CASE("the walk-through of a comparison runs as it is written, and gives its table") {
  const std::string page = read_file(source_folder() / "docs/comparing_methods.md");
  const Scratch scratch;
  scratch.write("methods.study.yaml", passages(page, "```yaml\n", "```").at(0));
  scratch.write("commands", fmt::format("wakeloom() {{ '{}' \"$@\"; }}\n{}", program_path(),
                                        fmt::join(passages(page, "```sh\n", "```"), "")));
  const int status = std::system(fmt::format("cd '{}' && sh -e commands >log 2>&1", scratch.path().string()).c_str());
  REQUIRE_MESSAGE(status == 0, read_file(scratch.path() / "log"));
  CHECK(!contains(read_file(scratch.path() / "log"), "warning"));
  const nlohmann::json runs = data_of_report(scratch.path() / "results/methods")["runs"];
  REQUIRE(runs.size() == 6);
  for (const nlohmann::json& run : runs) {
    const std::string name = run["values"][0];
    INFO(name);
    CHECK(run["spans"]["turbine"]["f_axial"].size() == 12);
    CHECK(run.contains("profiles") == (name != "momentum theory"));
    if (run["is_reference"]) continue;
    const double stated = std::stod(passages(page, "| " + name + " | ", " |").at(0));
    CHECK(std::abs(100 * run["signed_error"].get<double>() - stated) < 0.1);  // rounding, there and between machines
  }
}

}  // namespace wakeloom::test
