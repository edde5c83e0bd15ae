#include <ctime>
#include <fstream>
#include <future>
#include <nlohmann/json.hpp>

#include "registry/wakeloom.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

using LibraryRun = wakeloom::Run;
using RunStatus = LibraryRun::Status;

CaseSource rotor_in_memory(const Settings& settings = {}) {
  return {
      .text = read_file(shipped("iea15mw.yaml")),
      .folder = shipped(""),
      .settings = Settings{"wake=filaments", "bodies.turbine.sections=6", "time={step: 30 deg, end: 1 rev}",
                           "output={probes: [[50, 0, 10]], analyses: {spectrum: spectrum, moments: root_moments}}"} +
                  settings};
}

std::map<std::string, std::string> tables_of(const LibraryRun& run) {
  std::map<std::string, std::string> tables;
  for (const std::string& name : run.files()) {
    if (name != "summary.json") tables[name] = run.file(name);
  }
  return tables;
}

struct WindFileParams {
  fs::path file;
  void declare(Schema& schema) { schema.add("file", file, {.help = "Holds the speed."}); }
};

// Reads its file without the library's help, as a user's module may.
class WindFromFile final : public Inflow {
 public:
  explicit WindFromFile(const WindFileParams& params) { std::ifstream(params.file) >> wind_.x; }
  void velocity(std::span<const Vec3> /*points*/, double time, std::span<Vec3> result) const override {
    if (time > 12) throw std::runtime_error("the wind has ended");
    std::ranges::fill(result, wind_);
  }
  [[nodiscard]] Vec3 mean(const Vec3& /*point*/) const override { return wind_; }
  [[nodiscard]] bool uniform() const override { return false; }

 private:
  Vec3 wind_;
};

}  // namespace

TEST_CASE("a case in memory, run without a folder, has the very tables of the command") {
  const CaseSource source = rotor_in_memory();
  const Run command(shipped("iea15mw.yaml"), source.settings);
  const std::clock_t before = std::clock();
  LibraryRun run(source);
  CHECK_THROWS_AS((void)run.results(0), std::logic_error);
  int calls = 0;
  CHECK(run.run_to_end([&] { return ++calls > 0; }) == RunStatus::completed);
  const double cpu_seconds = static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
  CHECK(calls == 13);
  CHECK(run.files() == Settings{"analysis/moments.csv", "analysis/spectrum.csv", "history.csv", "loads_turbine.csv",
                                "probes.csv", "span_turbine.csv", "summary.json"});
  for (const auto& [name, text] : tables_of(run)) CHECK_MESSAGE((text == read_file(command.folder() / name)), name);
  const auto summary = nlohmann::json::parse(run.file("summary.json"));
  CHECK(summary["bodies"]["turbine"]["power"].get<double>() == power(command));
  CHECK(value_of(run.results(0).figures, "power") == power(command));
  CHECK(summary["cpu_seconds"].get<double>() <= cpu_seconds + 1e-3);  // none of the process's earlier work
  CHECK(!run.checkpoint_time());
  for (const char* name : {"history.csv", "summary.json", "analysis", "fields", "checkpoint.h5"})
    CHECK(!fs::exists(name));
  CHECK_THROWS_WITH_AS((void)run.file("histroy.csv"), doctest::Contains("history.csv"), InputError);
  CHECK_THROWS_AS(run.step(), std::logic_error);
}

TEST_CASE("a run that is stepped, stopped and restarted, into a folder or into memory, equals an unbroken one") {
  LibraryRun whole(rotor_in_memory());
  while (whole.step()) {
  }
  const Scratch scratch;
  {
    LibraryRun first(rotor_in_memory(), {.output = scratch.path()});
    CHECK_THROWS_WITH_AS(LibraryRun(rotor_in_memory(), {.output = scratch.path()}), doctest::Contains("another run"),
                         InputError);
    CHECK_THROWS_AS(first.run_to_end([]() -> bool { throw std::domain_error("from the program"); }), std::domain_error);
    CHECK(first.run_to_end([&] { return first.simulation().clock().step < 5; }) == RunStatus::interrupted);
    CHECK(first.checkpoint_time() == first.simulation().clock().time);
    CHECK(contains(first.file("summary.json"), "\"interrupted\""));
  }
  for (const fs::path& output : {fs::path(), scratch.path()}) {
    LibraryRun second(rotor_in_memory(), {.output = output, .restart = scratch.path() / "checkpoint.h5"});
    CHECK(second.simulation().clock().step == 5);
    CHECK(second.run_to_end() == RunStatus::completed);
    CHECK((tables_of(second) == tables_of(whole)));
  }
  LibraryRun unstarted(rotor_in_memory());
  unstarted.stop();
  CHECK(unstarted.status() == RunStatus::interrupted);
}

TEST_CASE("runs in several threads at once, with FFTW, fields and checkpoints, equal the same runs one by one") {
  const Scratch scratch;
  const auto ring = [&](int number, const std::string& folder) {
    LibraryRun run(
        {.file = shipped("ring.yaml"),
         .settings = {"wake.cell_size=0.1" + std::to_string(number), "wake.poisson.fft=fftw",
                      "time={step: 0.05, end: 0.2}", "output.fields.every=0.05", "output.checkpoint.every=0.05"}},
        {.output = scratch.path() / (folder + std::to_string(number)), .threads = 1 + number % 2});
    run.run_to_end();
    return run.file("history.csv");
  };
  std::array<std::future<std::string>, 3> together;
  for (int number = 0; number < 3; ++number)
    together[number] = std::async(std::launch::async, ring, number, "together");
  for (const auto& future : together) future.wait();
  for (int number = 0; number < 3; ++number) {
    CHECK((together[number].get() == ring(number, "alone")));
    const fs::path folder = scratch.path() / ("together" + std::to_string(number));
    CHECK(wakeloom({"report", folder}).status == 0);  // which reads the last field
    CHECK(wakeloom({"run", folder / "case.yaml", "--output", folder, "--restart", folder / "checkpoint.h5"}).status ==
          0);
  }
}

TEST_CASE("a run's errors are exceptions with the command's messages") {
  const auto refused = [](const CaseSource& source, const char* reason) {
    CHECK_THROWS_WITH_AS(LibraryRun{source}, doctest::Contains(reason), InputError);
  };
  refused({}, "the case is empty");
  refused({.text = "[1, 2]"}, "a case is a map");
  refused({.text = "fluid: {}\nwkae: bem"}, "case:2: wkae: unknown key");
  refused({.file = shipped("ring.yaml"), .text = "wake: bem"}, "either as a file");
  CHECK_THROWS_AS(LibraryRun(rotor_in_memory(), {.threads = -1}), InputError);

  LibraryRun wild({.file = shipped("ring.yaml"), .settings = {"time={step: 0.8, end: 80}", "wake.cell_size=0.1"}});
  CHECK_THROWS_WITH_AS(wild.run_to_end(), doctest::Contains("time.step"), Diverged);
  CHECK(wild.status() == RunStatus::diverged);
  CHECK(contains(wild.file("summary.json"), "\"diverged\""));
}

TEST_CASE("a program's own module is named like any other, may fail a run, and has its files compared at a restart") {
  const Scratch scratch;
  CaseSource source = rotor_in_memory({"inflow={type: from_file, file: " + scratch.write("wind", "9").string() + "}"});
  source.modules = {describe<Inflow, WindFromFile, WindFileParams>("from_file", "A steady wind.")};
  CaseSource longer = source;
  longer.settings.emplace_back("time.end=2 rev");
  const RunOptions options{.output = scratch.path() / "results"};
  {
    LibraryRun failing(longer, options);
    CHECK_THROWS_WITH(failing.run_to_end(), "the wind has ended");
    CHECK(failing.status() == RunStatus::failed);
  }
  const RunOptions restart{.restart = options.output / "checkpoint.h5"};
  LibraryRun built_in(rotor_in_memory());
  LibraryRun own(source, restart);
  built_in.run_to_end();
  own.run_to_end();
  CHECK(value_of(own.results(0).figures, "power") == within(value_of(built_in.results(0).figures, "power"), 1e-6));
  scratch.write("wind", "10");
  CHECK_THROWS_WITH_AS(LibraryRun(source, restart), doctest::Contains("inflow (its files)"), InputError);
  source.modules.push_back(source.modules.front());
  CHECK_THROWS_WITH_AS(load_case(source), doctest::Contains("named from_file already"), InputError);
}

}  // namespace wakeloom::test
