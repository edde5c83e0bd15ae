#include <algorithm>
#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include <fmt/format.h>
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

std::vector<std::string> small_wing(const Scratch& scratch, const std::vector<std::string>& more = {}) {
  std::vector<std::string> arguments{"run",   shipped("elliptic_wing.yaml"), "--set",    "time.end=3",
                                     "--set", "wake.cell_size=D/8",          "--output", scratch.path()};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return arguments;
}

std::string shipped_refusal(const std::string& file, const std::string& setting) {
  const Outcome outcome = wakeloom({"check", shipped(file), "--set", setting});
  CHECK(outcome.status == 2);
  return outcome.errors;
}

}  // namespace

TEST_CASE("mistakes are reported together, each with its file, line, key and the nearest valid name") {
  const Scratch scratch;
  scratch.write("blade.csv", "");
  const std::string file = scratch.write("bad.yaml", R"(fluid: {density: -1}
inflow: {type: uniform, speed: 8}
bodies:
  turbine:
    type: rotor
    blade: {file: blade.cvs}
    speed: 9 rmp
wake:
  cell_size: D/32
  mapping: m4prime
  sgs:
    constnt: 0.1
)");
  const Outcome outcome = wakeloom({"run", file, "--output", scratch.path() / "out"});
  CHECK(outcome.status == 2);
  for (const char* line :
       {":1: fluid.density: -1 is out of range; it must be above 0\n",
        ":6: bodies.turbine.blade.file: ", "does not exist; did you mean \"blade.csv\"?\n",
        ":7: bodies.turbine.speed: \"rmp\" is not a unit for a rate of turning; did you mean \"rpm\"?\n",
        ":10: wake.mapping: unknown mapping module \"m4prime\"; did you mean \"m4_prime\"?\n",
        ":12: wake.sgs.constnt: unknown key; did you mean \"constant\"?\n"}) {
    CHECK_MESSAGE(contains(outcome.errors, line[0] == ':' ? file + line : line), outcome.errors);
  }
  CHECK(std::ranges::count(outcome.errors, '\n') == 5);  // D/32 is no mistake of its own
  CHECK_FALSE(fs::exists(scratch.path() / "out"));
}

TEST_CASE("keys that do not fit together are refused before the first step") {
  CHECK(contains(shipped_refusal("ring.yaml", "wake.kernel.order=5"), "--set: wake.kernel.order: must be even"));
  CHECK(contains(shipped_refusal("ring.yaml", "wake.cell_size=D/8"), "no body comes before"));
  CHECK(contains(shipped_refusal("ring.yaml", "time.end=auto"), "time.end: missing"));
  CHECK(contains(shipped_refusal("ring.yaml", "vortices={}"), "nothing to simulate"));
  CHECK(contains(shipped_refusal("ring.yaml", "vortices.ring.type=rng"), "did you mean \"ring\""));
  CHECK(contains(shipped_refusal("ring.yaml", "wake.filters={magnitud: {}}"), "did you mean \"magnitude\""));
  CHECK(contains(shipped_refusal("ring.yaml", "output.diagnostics=no"), "true or false"));
  CHECK(contains(shipped_refusal("ring.yaml", "output.probes=[1, 2, 3]"), "a list of [x, y, z]"));
  CHECK(contains(shipped_refusal("iea15mw.yaml", "wake.cell_size=D/5000"), "limits.memory leaves"));
  CHECK(contains(shipped_refusal("iea15mw.yaml", "wake.length=0.1 D"), "fade before it turns into particles"));
  CHECK(contains(shipped_refusal("iea15mw.yaml", "bodies.turbine.pitch=2"), "needs its unit"));
  CHECK(contains(shipped_refusal("iea15mw.yaml", "bodies.turbine.blades=2.5"), "a whole number"));
  CHECK(contains(shipped_refusal("iea15mw.yaml", "bodies={\"\": {type: wing}}"), "one short line"));
  CHECK(contains(shipped_refusal("iea15mw.yaml", "wake.domain={min: [0, 0, 0], max: [90, 90, 90]}"),
                 "must hold the body"));
  CHECK(contains(shipped_refusal("elliptic_wing.yaml", "inflow={speed: 0}"), "nothing moves"));
  CHECK(contains(shipped_refusal("elliptic_wing.yaml", "time.step=1e-12"), "steps"));
}

TEST_CASE("a wrong command line has status 2") {
  for (const std::vector<std::string>& arguments :
       std::vector<std::vector<std::string>>{{},
                                             {"rn"},
                                             {"run"},
                                             {"run", "absent.yaml"},
                                             {"run", "a", "b"},
                                             {"list", "mappings"},
                                             {"describe", "kernel", "x"},
                                             {"run", shipped("ring.yaml"), "--threads", "0"},
                                             {"run", shipped("ring.yaml"), "--overwite"}}) {
    const Outcome outcome = wakeloom(arguments);
    CHECK(outcome.status == 2);
    CHECK_FALSE(outcome.errors.empty());
  }
  CHECK(contains(wakeloom({"run", "--help"}).out, "--overwrite"));
}

TEST_CASE("list and describe cover every module") {
  const auto listed = nlohmann::json::parse(wakeloom({"list", "--json"}).out);
  for (const std::string& kind : module_kinds()) {
    CHECK(listed.at(kind).get<std::vector<std::string>>() == module_names(kind));
    for (const std::string& name : module_names(kind)) CHECK(contains(wakeloom({"describe", kind, name}).out, name));
  }
  CHECK(contains(wakeloom({"describe", "kernel", "gaussian"}).out, "an even number from 2 to 10"));
  CHECK(contains(wakeloom({"describe", "case"}).out, "output.fields.every"));
}

TEST_CASE("check estimates the cost, or draws the step") {
  CHECK(contains(wakeloom({"check", shipped("iea15mw.yaml")}).out, "steps   468 "));
  const std::string graph = wakeloom({"check", shipped("iea15mw.yaml"), "--graph"}).out;
  CHECK(graph.starts_with("digraph"));
  CHECK(contains(graph, R"("turbine.filaments_to_mesh" -> "wake.poisson")"));
  CHECK(contains(graph, R"("turbine.filaments_to_mesh" -> "turbine.near_poisson")"));
}

TEST_CASE("earlier results are kept unless asked, and other files always") {
  const Scratch scratch;
  REQUIRE(wakeloom(small_wing(scratch, {"--set", "output.probes=[[1, 0, 0]]"})).status == 0);
  scratch.write("notes.txt", "mine");
  const std::string before = read_file(scratch.path() / "summary.json");
  CHECK(wakeloom(small_wing(scratch)).status == 2);
  CHECK(wakeloom(small_wing(scratch, {"--overwrite", "--set", "wake.sgs=x"})).status == 2);
  CHECK(wakeloom({"run", scratch.path() / "case.yaml", "--output", scratch.path(), "--overwrite"}).status == 2);
  CHECK(read_file(scratch.path() / "summary.json") == before);
  CHECK(wakeloom(small_wing(scratch, {"--overwrite"})).status == 0);
  CHECK_FALSE(fs::exists(scratch.path() / "probes.csv"));
  CHECK(read_file(scratch.path() / "notes.txt") == "mine");
}

TEST_CASE("a terminal gets a bar, and a pipe plain lines") {
  const Scratch scratch;
  const std::string piped = wakeloom(small_wing(scratch)).out;
  CHECK(piped.find_first_of("\r\x1b") == std::string::npos);
  CHECK(contains(piped, "100%"));
  const std::string drawn = wakeloom(small_wing(scratch, {"--overwrite"}), true).out;
  CHECK(contains(drawn, "\r[#"));
  CHECK(contains(drawn, " left  Cl "));
}

TEST_CASE("a run that diverges has status 3, and says where") {
  const Scratch scratch;
  const Outcome outcome = wakeloom({"run", shipped("ring.yaml"), "--set", "time={step: 0.8, end: 80}", "--set",
                                    "wake.cell_size=0.1", "--output", scratch.path()});
  CHECK(outcome.status == 3);
  for (const char* part : {"in step ", "in stage wake.", "wildest at (", "time.step", "last good state"})
    CHECK_MESSAGE(contains(outcome.errors, part), outcome.errors);
  CHECK(contains(read_file(scratch.path() / "summary.json"), "\"diverged\""));
}

TEST_CASE("a signal ends the run after its step, with results") {
  const Scratch scratch;
  const std::jthread sender([&] {
    const fs::path history = scratch.path() / "history.csv";
    while (!fs::exists(history) || fs::file_size(history) < 80)
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    CHECK(std::raise(SIGINT) == 0);
  });
  CHECK(wakeloom(small_wing(scratch, {"--set", "time.end=1e5"})).status == 128 + SIGINT);
  CHECK(contains(read_file(scratch.path() / "summary.json"), "\"interrupted\""));
  CHECK(fs::exists(scratch.path() / "fields/wake_0000.hdf"));
  CHECK(fs::exists(scratch.path() / "checkpoint.h5"));
}

TEST_CASE("a doubtful answer comes with its warning") {
  const Scratch scratch;
  scratch.write("polars/a.csv", "alpha,cl,cd\n-3,0,0\n3,0.8,0\n");
  scratch.write("blade.csv", "r,chord,twist,airfoil\n2,1.5,16,a\n10,0.8,2,a\n");
  const fs::path file = scratch.write("a.yaml", R"(
inflow: {speed: 8}
bodies: {t: {type: rotor, blade: {file: blade.csv, polars: polars}, sections: 6, speed: 5}}
wake: prescribed
time: {end: 0.5 rev}
output: {fields: {write: false}})");
  for (const auto& [setting, warning] :
       {std::pair{"wake.age=1", "too short for the whole induction"},
        {"time.end=3 rev", "have not settled"},
        {"time.step=30 deg", "time step is too long"},
        {"wake={cell_size: D/6}", "mesh is too coarse"},
        {"bodies.t.pitch=-5 deg", "beyond its polar"},
        {"bodies.t.model.iterations=1", "did not converge"},
        {"bodies.t.model={type: prescribed_circulation, ellipse: 30}", "is impossible"}}) {
    const Run run(file, {setting});
    CHECK_MESSAGE(contains(run.summary_text("/warnings"), warning), setting);
    CHECK(contains(read_file(run.folder() / "report.html"), warning));
  }
}

TEST_CASE("what cannot fit or never ends is refused at once") {
  const Scratch scratch;
  std::string bomb = "a0: &a0 [1, 1]\n";
  for (int level = 1; level < 40; ++level) bomb += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", level, level - 1);
  CHECK(contains(refusal(scratch.write("a.yaml", bomb), {}), "at most"));
  CHECK(contains(refusal(scratch.write("a.yaml", "a: " + std::string(100'000, '[')), {}), "nested"));
  CHECK(contains(refusal(scratch.write("a.yaml", std::string(3'000'000, '\n')), {}), "2 million lines"));
  CHECK(contains(refusal(shipped("iea15mw.yaml"), {"wake.cell_size=D/5000"}), "use a wake.cell_size of"));
  CHECK(contains(refusal(shipped("iea15mw.yaml"), {"limits.memory=60 MB"}), "use a wake.cell_size of"));
  CHECK(contains(refusal(shipped("iea15mw_filaments.yaml"), {"time.step=1e-9"}), "time.step"));
  CHECK(contains(refusal(shipped("iea15mw.yaml"),
                         {"bodies.turbine.sections=1000", "bodies.turbine.blades=24", "limits.memory=4 GB"}),
                 "fewer sections"));
}

TEST_CASE("a run that outgrows its memory stops with a checkpoint") {
  const Scratch scratch;
  const std::vector<char> ballast(300'000'000, 1);  // which no estimate foresees
  const Outcome outcome = wakeloom(small_wing(scratch, {"--set", "limits.memory=250 MB"}));
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.errors, "outgrew limits.memory"));
  CHECK(wakeloom(small_wing(scratch, {"--restart", scratch.path()})).status == 1 - ballast.back());
}

}  // namespace wakeloom::test
