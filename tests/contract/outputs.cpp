#include "registry/wakeloom.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// With the keys that a built-in output needs, and few points.
std::string output_example(const std::string& name) {
  const std::map<std::string, std::string> keys{
      {"points", ", at: [[40, 0, 80]]"},
      {"line", ", from: [40, 0, 0], to: [40, 0, 150], points: 5"},
      {"plane", ", corner: [40, 0, 0], along: [50, 0, 0], across: [0, 0, 99]"},
      {"deficit", ", length: 1 D"},
      {"mean_flow", ", upwind: 0, length: 1 D, width: 1.5 D, height: 1.5 D, spacing: D/4"},
      {"meandering", ", length: 1 D"},
      {"tip_vortices", ", spacing: D/16, length: 0.3 D"}};
  return "{type: " + name + (keys.contains(name) ? keys.at(name) : "") + "}";
}

std::map<std::string, std::string> finished_tables(wakeloom::Run run) {
  REQUIRE(run.run_to_end() == wakeloom::Run::Status::completed);
  std::map<std::string, std::string> tables;
  for (const std::string& name : run.files()) tables[name] = run.file(name);
  tables.erase("summary.json");
  return tables;
}

}  // namespace

TEST_CASE("each output leaves the flow alone, and writes the same in memory as in a folder after a restart" *
          contract("[output]")) {
  const std::vector<std::string> names = modules_under_test(Analysis::kind);
  for (const char* wake : {"{type: particle_mesh, cell_size: D/10}", "filaments"}) {
    CAPTURE(std::string(wake));
    const CaseSource bare{.file = shipped("iea15mw.yaml"),
                          .settings = {std::string("wake=") + wake, "bodies.turbine.sections=6",
                                       "time={step: 20 deg, end: 240 deg}", "output={fields: {write: false}}"}};
    // An output that fills a volume enlarges the mesh, which changes the rounding.
    CaseSource plain = bare;
    CaseSource source = bare;
    for (const std::string& name : names) {
      source.settings.push_back("output.analyses." + name + "=" + output_example(name));
      if (name == "mean_flow" || name == "meandering") plain.settings.push_back(source.settings.back());
    }
    CHECK(power(test::Run(bare.file, source.settings)) == within(power(test::Run(bare.file, bare.settings)), 1e-5));
    auto whole = finished_tables({registry(), source, {.threads = 2}});
    for (const auto& [file, text] : finished_tables({registry(), plain, {}}))
      CHECK_MESSAGE((whole[file] == text), file);
    for (const std::string& name : names) {
      const auto file = whole.lower_bound("analysis/" + name + ".");
      CHECK_MESSAGE((file != whole.end() && file->first.starts_with("analysis/" + name + ".")), name,
                    " writes no file");
    }

    const Scratch scratch;
    {
      wakeloom::Run first(registry(), source, {.output = scratch.path(), .threads = 1});
      first.run_to_end([&] { return first.simulation().clock().step < 9; });
    }
    auto restarted = finished_tables(
        {registry(), source, {.output = scratch.path(), .restart = scratch.path() / "checkpoint.h5", .threads = 1}});
    CHECK(restarted.size() == whole.size());
    for (const auto& [file, text] : whole) CHECK_MESSAGE((restarted[file] == text), file);
  }
}

}  // namespace wakeloom::test
