#include <fmt/format.h>

#include <fstream>

#include "framework/results/file_list.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

constexpr const char* small_wing_case = R"(
inflow: {speed: 10}
bodies: {wing: {type: wing, blade: {span: 4, chord: 1}, sections: 4, incidence: 5 deg}}
wake: prescribed
time: {end: 0.2}
)";

struct Project {
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  Outcome run(const Settings& options = {}) const { return wakeloom(Settings{"run", file, "--output", out} + options); }
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  Outcome study(const Settings& options = {}) const {
    return wakeloom(Settings{"study", plan, "--output", out} + options);
  }

  Scratch scratch;
  fs::path file = scratch.write("wing.yaml", small_wing_case);
  fs::path plan = scratch.write("wing.study.yaml", "case: wing.yaml\nvary: {inflow.speed: [10]}\n");
  fs::path out = scratch.path() / "out";
};

std::size_t lines_of(const fs::path& file) {
  return static_cast<std::size_t>(std::ranges::count(read_file(file), '\n'));
}

}  // namespace

TEST_CASE("no run, restart or study touches a file that it did not write") {
  const std::vector<std::string> names{"summary.json",
                                       "summary.json.part",
                                       "history.csv",
                                       "checkpoint.h5",
                                       "checkpoint.h5.part",
                                       "case.yaml",
                                       "report.html",
                                       "probes.csv",
                                       "modes.csv",
                                       "loads_wing.csv",
                                       "loads_measured.csv",
                                       "span_wing.csv",
                                       "span_tunnel.csv",
                                       "surface_wing.csv",
                                       "surface_roughness.csv",
                                       "boundary_layer_wing.csv",
                                       "analysis/mast.csv",
                                       "analysis/notes.csv",
                                       "analysis/mast.series.csv",
                                       "fields/filaments_0001.hdf",
                                       "fields/wake_0000.hdf",
                                       "fields/filaments.hdf.series",
                                       "fields/mine.hdf",
                                       "study.csv",
                                       "study.json",
                                       "Cp_Ct_Cq.txt",
                                       "cases/run_001.yaml",
                                       "cases/run_001.log",
                                       "cases/run_002.yaml",
                                       "run_001/summary.json",
                                       "run_001/loads_tunnel.csv",
                                       "run_001/report.html",
                                       "run_002/case.yaml",
                                       "notes.txt"};
  const Settings more{"--set", "output.probes=[[1, 0, 1]]",
                      "--set", "output.fields.every=0.1",
                      "--set", "output.analyses.mast={type: points, at: [[1, 0, 1]], series: true}"};
  Random random(17);
  const auto pick = [&](std::size_t count) {
    return static_cast<std::size_t>(random.between(0, static_cast<double>(count)));
  };
  std::array<int, 2> done_and_refused{};
  for (int trial = 0; trial < 60; ++trial) {
    const Project project;
    std::map<std::string, std::string> mine;
    const bool studies = trial % 3 == 0;
    for (int command = 0; command < 5; ++command) {
      // Now and then over a result, which is then the user's too.
      for (std::size_t count = pick(3); count > 0; --count) {
        const std::string& name = names[pick(names.size())];
        mine[name] = fmt::format("step,time,mine {} {}\n", trial, command);
        project.scratch.write("out/" + name, mine[name]);
      }
      Settings options = pick(3) > 0 ? Settings{"--overwrite"} : Settings{};
      if (pick(3) == 0) options = options + more;
      const bool study = studies != (pick(8) == 0);
      if (!study && command > 0 && pick(2) == 0)
        options = options + Settings{"--restart", project.out, "--set", "time.end=0.3"};
      const Outcome outcome = study ? project.study(options) : project.run(options);
      INFO(trial, " ", command, ": ", outcome.errors);
      CHECK((outcome.status == 0 || outcome.status == 2 || (study && contains(outcome.errors, "would replace"))));
      ++done_and_refused[outcome.status == 0 ? 0 : 1];
      for (const auto& [name, text] : mine) REQUIRE_MESSAGE(read_file(project.out / name) == text, name);
    }
  }
  CHECK(done_and_refused[0] > 60);
  CHECK(done_and_refused[1] > 60);
}

TEST_CASE("--overwrite removes all that the earlier run wrote") {
  const Project project;
  REQUIRE(project.run({"--set", "output.probes=[[1, 0, 1]]", "--set", "output.fields.every=0.05"}).status == 0);
  CHECK(contains(project.run().errors, "add --overwrite"));
  REQUIRE(project.run({"--overwrite"}).status == 0);
  CHECK(!fs::exists(project.out / "probes.csv"));
  CHECK(!fs::exists(project.out / "fields/filaments_0001.hdf"));
}

TEST_CASE("a run does not replace its own input") {
  const Run ring(shipped("ring.yaml"), {"wake.cell_size=0.1", "time.end=0.01"});
  const fs::path field = ring.folder() / "fields/wake_0000.hdf";
  const std::string before = read_file(field);
  const Outcome outcome =
      wakeloom({"run", shipped("ring.yaml"), "--output", ring.folder(), "--overwrite", "--set",
                "vortices.ring={type: file, file: " + field.string() + "}", "--set", "wake.cell_size=0.1"});
  CHECK(contains(outcome.errors, "would replace the input"));
  CHECK((read_file(field) == before));
}

TEST_CASE("a table that was saved again costs no other its rows") {
  const Project project;
  REQUIRE(project.run().status == 0);
  const std::string loads = read_file(project.out / "loads_wing.csv");
  std::string resaved = "\xEF\xBB\xBF";
  for (const char letter : loads) resaved += letter == '\n' ? std::string("\r\n") : std::string(1, letter);
  project.scratch.write("out/loads_wing.csv", resaved);
  const Settings restart{"--restart", project.out, "--set"};
  REQUIRE(project.run(restart + Settings{"time.end=0.3"}).status == 0);
  CHECK(read_file(project.out / "loads_wing.csv").starts_with(loads));

  project.scratch.write("out/loads_wing.csv", "step;time;lift\n1;0,05;3\n");
  CHECK(
      contains(project.run(restart + Settings{"time.end=0.4", "--overwrite"}).errors, "loads_wing.csv does not hold"));
  fs::rename(project.out / "loads_wing.csv", project.out / "edited.csv");
  REQUIRE(project.run(restart + Settings{"time.end=0.4"}).status == 0);
  CHECK(lines_of(project.out / "history.csv") == 10);
}

TEST_CASE("a results folder of format 1 restarts and can be overwritten, and keeps the user's files") {
  for (const bool restart : {true, false}) {
    if (restart && sizeof(Real) != sizeof(float)) continue;
    const Project project;
    fs::copy(source_folder() / "tests/formats/1/results", project.out, fs::copy_options::recursive);
    const std::string history = read_file(project.out / "history.csv");
    for (const char* name : {"loads_tunnel.csv", "analysis/notes.csv", "modes.csv"})
      project.scratch.write(fmt::format("out/{}", name), "mine");
    CHECK(wakeloom({"report", project.out}).status == 0);
    const Outcome outcome = restart ? wakeloom({"run", project.out / "case.yaml", "--output", project.out, "--restart",
                                                project.out, "--set", "time.end=0.4"})
                                    : project.run({"--overwrite"});
    REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
    CHECK(fs::exists(project.out / "analysis/mast.csv") == restart);
    if (restart) CHECK(read_file(project.out / "history.csv").starts_with(history));
    for (const char* name : {"loads_tunnel.csv", "analysis/notes.csv", "modes.csv"})
      CHECK(read_file(project.out / name) == "mine");
  }
}

TEST_CASE("a study repeats the runs whose files have changed, and shows their warnings") {
  const Project project;
  const fs::path polar = project.scratch.write("polar.csv", "alpha,cl,cd\n-20,-2,0\n20,2,0\n");
  const Settings options{"--set", "bodies.wing.blade.polar=" + polar.string()};
  const Outcome first = project.study(options);
  CHECK(contains(first.errors, "run_001: warning: the "));
  CHECK(contains(read_file(project.out / "study.csv"), "raise time.end"));
  const double lift = read_table(project.out / "study.csv")["wing.lift"].at(0);
  CHECK(contains(project.study(options).out, "of which 1 have finished"));
  project.scratch.write("polar.csv", "alpha,cl,cd\n-20,-1,0\n20,1,0\n");
  CHECK(contains(project.study(options).out, "of which 0 have finished"));
  CHECK(read_table(project.out / "study.csv")["wing.lift"].at(0) < 0.8 * lift);
}

TEST_CASE("a study resumes a run from its checkpoint") {
  const Project project;
  REQUIRE(project.study().status == 0);
  const fs::path run = project.out / "run_001";
  const std::string loads = read_file(run / "loads_wing.csv");
  // As after a kill at the very end. A run from the start would write its first snapshot again.
  fs::remove(run / "summary.json");
  const auto written = fs::last_write_time(run / "fields/filaments_0000.hdf");
  REQUIRE(project.study().status == 0);
  CHECK(fs::exists(run / "summary.json"));
  CHECK((fs::last_write_time(run / "fields/filaments_0000.hdf") == written));
  CHECK(read_file(run / "loads_wing.csv") == loads);
}

TEST_CASE("a study runs in a folder whose name is not UTF-8") {
  const Scratch scratch;
  const std::string folder = "caf\xE9 100%/";
  scratch.write(folder + "wing.yaml", small_wing_case);
  scratch.write(folder + "polar.csv", "alpha,cl,cd\n-20,-2,0\n20,2,0\n");
  const fs::path plan =
      scratch.write(folder + "a.yaml", "case: wing.yaml\nvary: {bodies.wing.blade.polar: [polar.csv]}\n");
  const Outcome outcome = wakeloom({"study", plan, "--output", scratch.path() / folder / "out"});
  CHECK_MESSAGE(outcome.status == 0, outcome.errors);
}

}  // namespace wakeloom::test
