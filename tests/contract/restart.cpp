#include <fmt/format.h>
#include <fstream>
#include "framework/interfaces/poisson.hpp"
#include "framework/interfaces/wake.hpp"
#include "framework/recording/recorder.hpp"
#include "framework/results/result_folder.hpp"
#include "registry/program/commands/commands.hpp"
#include "registry/registry.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// Everything that has a memory: dynamic stall, turbulence, motion, two bodies, and each analysis.
constexpr const char* busy_case = R"(
inflow: {type: synthetic_eddies, speed: 8, intensity: 0.05, exponent: 0.1}
ground: {height: 0}
bodies:
  first: &rotor
    type: rotor
    model: {type: lifting_line, dynamic_stall: beddoes_leishman}
    blade: {file: blade.csv, polars: polars}
    sections: 5
    speed: 5
    position: [0, 0, 15]
    yaw: [[0, 10 deg], [2, 20 deg]]
  second: {<<: *rotor, position: [15, 12, 15], blades: 2}
time: {end: 1.05, average: 0.2}
output:
  report: false
  analyses: {moments: root_moments, sections: sections, fast: openfast, spectrum: {type: spectrum, average: 0.3}}
)";

class Folder {
 public:
  explicit Folder(const Scratch& scratch, const std::string& name, Settings settings = {})
      : path_(scratch.path() / name), file_(scratch.write("case/a.yaml", busy_case)), settings_(std::move(settings)) {
    scratch.write("case/blade.csv", "r,chord,twist,airfoil\n2,1.2,20,naca4418\n10,0.5,2,naca4418\n");
    scratch.write("case/polars/naca4418.csv", "alpha,cl,cd,cm\n-12,-0.9,0.02,0\n10,1.3,0.02,-0.1\n20,1,0.2,-0.1\n");
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard)
  Outcome run(const Settings& settings = {}, const std::vector<std::string>& options = {}, int status = 0) const {
    std::vector<std::string> words{"run", file_, "--output", path_};
    for (const std::string& setting : settings_ + settings) words.insert(words.end(), {"--set", setting});
    Outcome outcome = wakeloom(words + options);
    REQUIRE_MESSAGE(outcome.status == status, outcome.errors);
    return outcome;
  }

  void run_shuffled() const {
    const Assembled assembled = assemble(registry(), CaseSource{.file = file_, .settings = settings_});
    Simulation& simulation = *assembled.simulation;
    Recorder recorder(simulation);
    simulation.graph().shuffle(1);
    fs::create_directories(path_);
    recorder.open(path_);
    while (!simulation.finished()) simulation.step();
    recorder.close({.status = "completed", .wake_type = ""});
  }

  [[nodiscard]] std::vector<std::string> restart() const { return {"--restart", path_ / "checkpoint.h5"}; }
  [[nodiscard]] const fs::path& path() const { return path_; }

  // The tables and lists of fields, by name.
  [[nodiscard]] std::map<std::string, std::string> tables() const {
    std::map<std::string, std::string> all;
    for (const auto& entry : fs::recursive_directory_iterator(path_)) {
      const fs::path& file = entry.path();
      if (file.extension() == ".csv" || file.extension() == ".out") all[file.filename()] = read_file(file);
    }
    return all;
  }

 private:
  fs::path path_;
  fs::path file_;
  Settings settings_;
};

void check_same(const Folder& found, const Folder& expected) {
  auto tables = found.tables();
  CHECK(tables.size() == expected.tables().size());
  for (const auto& [name, text] : expected.tables()) CHECK_MESSAGE((tables[name] == text), name);
}

bool has_flow_field(const std::string& wake) {
  const CaseSource source{.file = shipped("iea15mw.yaml"), .settings = {"wake=" + wake, "output={}", "time.end=1"}};
  return assemble(registry(), source).simulation->wake().flow_field() != nullptr;
}

Settings with_wake(const std::string& wake) {
  if (!has_flow_field(wake))
    return {"wake=" + wake, "bodies.second.position=[15, 30, 15]"};  // out of the first one's wake
  return {fmt::format("wake={{type: {}{}{}}}", wake, declares("wake", wake, "cell_size") ? ", cell_size: D/6" : "",
                      declares("wake", wake, "near_wake") ? ", near_wake: {age: 0.2}" : ""),
          "output.probes=[[9, 1, 15]]",
          "output.analyses.line={type: line, from: [5, 0, 5], to: [5, 0, 25], points: 3, series: true}"};
}

Settings flexible_and_controlled(const Scratch& inputs) {
  const fs::path beam = inputs.write("beam.csv", "r,mass,flap_stiffness,edge_stiffness\n2,40,4e6,9e6\n10,6,1e5,4e5\n");
  return {"bodies.first.structure={type: modal, blade: " + beam.string() + "}", "bodies.first.fatigue.start=0.1",
          "bodies.first.controller={type: variable_speed, rated_speed: 5, rated_power: 30 kW}"};
}

// With whatever keys give it a memory.
std::string model_example(const std::string& model) {
  if (model == "prescribed_circulation") return "{type: prescribed_circulation, ellipse: 5}";
  return fmt::format("{{type: {}{}{}}}", model, model == "panel" ? ", boundary_layer: false, chordwise_panels: 12" : "",
                     declares("lifting_body", model, "dynamic_stall") ? ", dynamic_stall: oye" : "");
}

// The parts of a wake or a model have contract tests of their own, and the built-in ones keep no state.
void add_parts_of_plugins(std::vector<Settings>& cases) {
  const Settings mesh = with_wake("particle_mesh") + Settings{"time.step=0.03"};
  for (const std::string kind : {"poisson", "sgs", "mapping", "kernel"}) {
    for (const std::string& name : modules_under_test(kind)) {
      if (kind != "poisson" || !make<Poisson>(name)->periodic())
        cases.push_back(mesh + Settings{fmt::format("wake.{}={}", kind, name)});
    }
  }
  for (const std::string& name : modules_under_test("projection"))
    cases.push_back(mesh + Settings{"bodies.first.model={type: actuator_line, projection: " + name + "}"});
  for (const std::string& name : modules_under_test("dynamic_stall"))
    cases.push_back(with_wake("bem") + Settings{"bodies.first.model.dynamic_stall=" + name});
}

std::vector<Settings> restart_cases(const Scratch& inputs) {
  std::vector<Settings> cases;
  for (const std::string& wake : modules_under_test("wake")) cases.push_back(with_wake(wake));
  for (const std::string& model : modules_under_test("lifting_body")) {
    cases.push_back(with_wake("particle_mesh") +
                    Settings{"bodies.first.model=" + model_example(model), "wake.integrator=ab2", "time.step=0.03"});
  }
  for (const std::string& integrator : modules_under_test("integrator"))
    cases.push_back(with_wake("filaments") + Settings{"wake.roll_up_age=0.2", "wake.integrator=" + integrator});
  if (testing_plugins()) {
    add_parts_of_plugins(cases);
    return cases;
  }
  cases.push_back(with_wake("filaments") + Settings{"bodies.second={type: hull, diameter: 2, length: 5, position: [3, "
                                                    "0, 15], sections: 6, lengthwise_panels: 6}"});
  for (const char* wake : {"bem", "filaments", "particle_mesh"})
    cases.push_back(with_wake(wake) + flexible_and_controlled(inputs));
  cases.push_back(with_wake("bem") + flexible_and_controlled(inputs) +
                  Settings{"bodies.first.structure.type=beam", "bodies.first.structure.order=3"});
  return cases;
}

std::vector<Settings> shuffled_cases(const Scratch& inputs) {
  std::vector<Settings> cases;
  for (const std::string& wake : modules_under_test("wake")) {
    cases.push_back(with_wake(wake));
    if (has_flow_field(wake))
      cases.back() = cases.back() + Settings{"output.diagnostics=true", "output.fields.every=0.2"};
  }
  for (const std::string& model : modules_under_test("lifting_body")) {
    if (testing_plugins() || model.starts_with("actuator"))
      cases.push_back(with_wake("particle_mesh") + Settings{"bodies.first.model=" + model, "output.diagnostics=true"});
  }
  if (testing_plugins()) return cases;
  for (const char* wake : {"particle_mesh", "particles"}) {
    cases.push_back(with_wake(wake) + Settings{"ground=null", "inflow={type: uniform, speed: 8}",
                                               "output.diagnostics=true", "output.modes={highest: 2}"});
  }
  cases.push_back(with_wake("particle_mesh") + flexible_and_controlled(inputs));
  return cases;
}

}  // namespace

TEST_CASE(
    "a restart on one thread has the very results of an unbroken run on two, with every module that has a memory" *
    contract("[wake][lifting_body][poisson][projection][integrator][sgs][mapping][kernel][dynamic_stall]")) {
  const Scratch inputs;
  for (const Settings& settings : restart_cases(inputs)) {
    INFO(fmt::format("{}", fmt::join(settings, " ")));
    const Scratch scratch;
    const Folder whole(scratch, "whole", settings);
    const Folder broken(scratch, "broken", settings);
    whole.run({}, {"--threads", "2"});
    broken.run({"time.end=0.6"}, {"--threads", "1"});
    broken.run({}, broken.restart() + Settings{"--threads", "1"});
    // The first run has sampled its own last stretch too.
    for (const Folder* folder : {&whole, &broken}) {
      for (const char* name : {"analysis/sections.csv", "analysis/line.series.csv"}) fs::remove(folder->path() / name);
    }
    check_same(broken, whole);
  }
}

TEST_CASE("the results are the same in any order of the stages that their data allow" *
          contract("[wake][lifting_body]")) {
  const Scratch inputs;
  for (const Settings& settings : shuffled_cases(inputs)) {
    INFO(fmt::format("{}", fmt::join(settings, " ")));
    const Scratch scratch;
    const Folder plain(scratch, "plain", settings);
    const Folder shuffled(scratch, "shuffled", settings);
    plain.run();
    shuffled.run_shuffled();
    check_same(shuffled, plain);
  }
}

TEST_CASE("a restart continues the files wherever they are, and the averages of a run that had nearly ended") {
  const Scratch scratch;
  const Settings settings = with_wake("prescribed") +
                            Settings{"output.fields.every=0.4", "output.analyses.deficit={type: deficit, length: 1 D}"};
  const Folder whole(scratch, "whole", settings);
  whole.run();
  const auto tables = whole.tables();
  const std::string series = read_file(whole.path() / "fields/filaments.hdf.series");
  const Folder copy(scratch, "copy", settings);
  copy.run({}, whole.restart());
  check_same(copy, whole);
  CHECK(read_file(copy.path() / "fields/filaments.hdf.series") == series);

  std::ofstream(whole.path() / "history.csv", std::ios::app) << "99,half a row";
  fs::copy_file(whole.path() / "checkpoint.h5", scratch.path() / "alone.h5");
  whole.run({}, {"--restart", scratch.path() / "alone.h5"});
  CHECK((whole.tables() == tables));
  CHECK(contains(Folder(scratch, "new", settings).run({}, {"--restart", scratch.path() / "alone.h5"}).errors,
                 "are missing from history.csv"));

  const Folder other(scratch, "other", settings);
  other.run({"inflow.seed=2"});
  CHECK(contains(other.run({}, whole.restart(), 2).errors, "do not lead up to this checkpoint"));
  other.run({}, whole.restart() + Settings{"--overwrite"});
  check_same(other, whole);
}

TEST_CASE("a restart with other physics names what differs, and changes nothing") {
  const Scratch scratch;
  const Folder folder(scratch, "a", with_wake("bem"));
  folder.run();
  const auto tables = folder.tables();
  for (const auto& [setting, cause] : {std::pair{"inflow.speed=9", "inflow.speed: was 8 m/s, and is now 9 m/s"},
                                       {"wake=prescribed", "wake: was bem"},
                                       {"bodies.first.yaw=[[0, 10 deg], [3, 20 deg]]", "bodies.first.yaw"},
                                       {"output.analyses={}", "output.analyses: was"},
                                       {"time.end=0.5", "raise time.end"}}) {
    CHECK_MESSAGE(contains(folder.run({setting}, folder.restart(), 2).errors, cause), setting);
  }
  folder.run({"inflow.speed=28.8 km/h"}, folder.restart());
  scratch.write("case/polars/naca4418.csv", "alpha,cl,cd\n0,1,0\n");
  CHECK(contains(folder.run({}, folder.restart(), 2).errors, "bodies.first (its files)"));
  CHECK((folder.tables() == tables));
}

TEST_CASE("a damaged checkpoint, a folder in use and a full disk are clear errors that damage nothing") {
  const Scratch scratch;
  const Folder folder(scratch, "a", {"wake=prescribed"});
  folder.run();
  const auto tables = folder.tables();
  const std::string good = read_file(folder.path() / "checkpoint.h5");
  Random random(3);
  for (int trial = 0; trial < 40; ++trial) {
    std::string bad = good;
    const auto place = static_cast<std::size_t>(random.between(0, trial < 20 ? 700 : static_cast<double>(good.size())));
    if (trial % 4 == 0) {
      bad.resize(place);
    } else {
      bad[place] = static_cast<char>(bad[place] ^ (1 << (trial % 8)));
    }
    CHECK(contains(folder.run({}, {"--restart", scratch.write("bad.h5", bad)}, 2).errors, "damaged"));
  }
  {
    const FolderLock lock(folder.path());
    CHECK(contains(folder.run({}, {"--overwrite"}, 2).errors, "another run"));
  }
  CHECK((folder.tables() == tables));

  // A limit on the size of files acts as a full disk does, here on the checkpoint.
  const std::string command = fmt::format(
      "ulimit -f {}; exec '{}' run '{}/case.yaml' --output '{}' --restart '{}' --set time.end=2 >'{}/log' 2>&1",
      good.size() / 1024, program_path(), folder.path().string(), folder.path().string(), folder.path().string(),
      scratch.path().string());
  CHECK(WEXITSTATUS(std::system(command.c_str())) == 1);
  CHECK(contains(read_file(scratch.path() / "log"), "free space"));
  CHECK((read_file(folder.path() / "checkpoint.h5") == good));
  folder.run({}, folder.restart());
  CHECK((folder.tables() == tables));
}

// Each was written by `wakeloom run NAME.yaml --set time.end=0.6`, and NAME.txt is the thrust at the case's own end.
// Where there is a NAME.csv, it has all the loads then.
TEST_CASE("checkpoints of every format still open" * doctest::skip(sizeof(Real) != sizeof(float))) {
  int count = 0;
  for (const auto& entry : fs::recursive_directory_iterator(source_folder() / "tests/formats")) {
    fs::path file = entry.path();
    if (file.extension() != ".h5" || file.stem() == "checkpoint") continue;
    CAPTURE(file);
    const Scratch scratch;
    const Outcome outcome =
        wakeloom({"run", fs::path(file).replace_extension(".yaml"), "--restart", file, "--output", scratch.path()});
    REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
    auto loads = read_table(scratch.path() / "loads_first.csv");
    CHECK(loads["thrust"].back() == within(std::stod(read_file(file.replace_extension(".txt"))), 1e-3));
    if (fs::exists(file.replace_extension(".csv"))) {
      for (const auto& [name, expected] : read_table(file))
        CHECK_MESSAGE(std::abs(loads.at(name).back() - expected.back()) <= 1e-3 * std::abs(expected.back()) + 1e-6,
                      name);
    }
    ++count;
  }
  CHECK(count >= 9);
}

}  // namespace wakeloom::test
