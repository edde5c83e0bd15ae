#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "framework/files/hdf5.hpp"
#include "tests/support/farms.hpp"
#include "tests/support/variants.hpp"

namespace wakeloom::test {
namespace {

#ifdef WAKELOOM_MPIRUN
constexpr std::string_view launcher = WAKELOOM_MPIRUN;
#else
constexpr std::string_view launcher;
#endif

bool has_mpi() {
  if (launcher.empty()) skip("this build has no MPI");
  return !launcher.empty();
}

Outcome on_ranks(int ranks, const std::vector<std::string>& arguments, const Settings& settings = {}) {
  const Scratch scratch;
  std::string command =
      fmt::format("'{}' --allow-run-as-root --oversubscribe --bind-to none --timeout 120 -n {} '{}' '{}'", launcher,
                  ranks, program_path(), fmt::join(arguments, "' '"));
  for (const std::string& setting : settings) command += fmt::format(" --set '{}'", setting);
  const int status =
      std::system(fmt::format("{0} < /dev/null > '{1}/out' 2> '{1}/errors'", command, scratch.path().string()).c_str());
  return {WEXITSTATUS(status), read_file(scratch.path() / "out"), read_file(scratch.path() / "errors")};
}

void run_on_ranks(int ranks, const Variant& variant, const fs::path& folder) {
  const Outcome outcome = on_ranks(ranks, {"run", variant.file, "--output", folder}, variant.settings);
  INFO(outcome.errors);
  REQUIRE(outcome.status == 0);
}

int times_said(const std::string& text, const std::string& part) {
  int count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

std::vector<double> last_field(const fs::path& folder, const std::string& name) {
  const hdf5::Handle file(H5Fopen((folder / "fields/wake_0000.hdf").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const hdf5::Handle dataset(H5Dopen2(file.id(), ("VTKHDF/PointData/" + name).c_str(), H5P_DEFAULT));
  std::vector<double> values(H5Sget_simple_extent_npoints(hdf5::Handle(H5Dget_space(dataset.id())).id()));
  H5Dread(dataset.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  return values;
}

}  // namespace

// Sums come in another order, and that rounding grows to about a millionth in these runs.
TEST_CASE("a launcher of another MPI is refused") {
  if (!has_mpi()) return;
  const Scratch scratch;
  const fs::path log = scratch.path() / "log";
  const std::string command = fmt::format("PMI_SIZE=2 PMI_RANK=1 '{}' check '{}' > '{}' 2>&1", program_path(),
                                          shipped("ring.yaml").string(), log.string());
  CHECK(WEXITSTATUS(std::system(command.c_str())) == 2);
  CHECK(contains(read_file(log), "another MPI"));
}

TEST_CASE("several ranks give one rank's results") {
  if (!has_mpi()) return;
  const Variant actuator{"an actuator, and a probe off the mesh",
                         shipped("iea15mw.yaml"),
                         {"time.end=1.5 rev", "wake.cell_size=D/10", "bodies.turbine.model=actuator_line",
                          "output={probes: [[900, 0, 0]]}"}};
  const Variant ring{"azimuthal modes in a fixed box, in rounds",
                     shipped("perturbed_ring.yaml"),
                     {"time={step: 0.1, end: 0.3}",
                      "wake={domain: {min: [-1.6, -5, -2.4], max: [1.6, 5, 2.4], cells: [32, 100, 48]}, "
                      "remesh_interval: 2}",
                      "vortices.ring.perturbation.amplitude=0.02"}};
  const Variant particles{
      "particles without a mesh",
      shipped("iea15mw.yaml"),
      {"time={step: 20 deg, end: 2 rev}", "bodies.turbine.sections=12", "wake={type: particles, cell_size: D/10}"}};
  int ranks = 0;
  for (const Variant& variant : {rotor_in_shear(), disc_in_turbulence(), vortex_between_planes(), periodic_helix(),
                                 ring, few_filaments(), actuator, particles, nested_levels(), oblique_farm()}) {
    CAPTURE(variant.label);
    const Scratch scratch;
    run_on_ranks(std::array{2, 3, 3, 4, 2, 3, 2, 4, 3, 2}.at(ranks++), variant, scratch.path());
    CHECK(largest_difference(Run(variant.file, variant.settings).folder(), scratch.path()) < 1e-4);
  }
}

TEST_CASE("ranks write one rank's files, and their checkpoint restarts on any number") {
  if (!has_mpi()) return;
  Variant rotor = small_rotor();
  const Run one(rotor.file, rotor.settings);
  const Scratch scratch;
  rotor.settings.emplace_back("time.end=2 rev");
  run_on_ranks(2, rotor, scratch.path() / "begun");
  for (const int ranks : {1, 3}) {
    CAPTURE(ranks);
    const fs::path folder = scratch.path() / std::to_string(ranks);
    REQUIRE(
        on_ranks(ranks,
                 {"run", scratch.path() / "begun/case.yaml", "--restart", scratch.path() / "begun", "--output", folder},
                 {"time.end=2.5 rev"})
            .status == 0);
    CHECK(largest_difference(one.folder(), folder) < 1e-4);
  }
  const Run short_one(rotor.file, rotor.settings);
  for (const char* name : {"velocity", "vorticity", "q_criterion"}) {
    CAPTURE(name);
    const std::vector<double> expected = last_field(short_one.folder(), name);
    std::vector<double> errors = last_field(scratch.path() / "begun", name);
    REQUIRE(errors.size() == expected.size());
    std::ranges::transform(errors, expected, errors.begin(), [](double a, double b) { return std::abs(a - b); });
    CHECK(std::ranges::max(errors) < 1e-3 * std::ranges::max(expected));
  }
  const auto wake = nlohmann::json::parse(read_file(scratch.path() / "begun/summary.json"))["wake"];
  const std::vector<double> cells = wake["cells_per_rank"];
  REQUIRE(cells.size() == 2);
  CHECK(cells[0] + cells[1] == short_one.summary("/wake/cells"));
  CHECK(std::ranges::max(cells) < 0.75 * short_one.summary("/wake/cells"));
}

TEST_CASE("ranks that each advance their own turbines give one rank's loads, through a restart too") {
  if (!has_mpi()) return;
  const Scratch scratch;
  const Variant farm{
      "",
      small_farm(scratch, "name,x,y\nA,0,0\nB,500,200\nC,0,500\n"),
      {"farm.turbine=" + farm_rotor(true), "farm.turbine.fatigue.start=2", "inflow.from=250 deg",
       "wake={cell_size: 50, length: 500}", "time={step: 0.25, end: 20}", "output.checkpoint.write=true"}};
  const Run one(farm.file, farm.settings);
  const fs::path folder = scratch.path() / "two";
  run_on_ranks(2, {"", farm.file, farm.settings + Settings{"time.end=10"}}, folder);
  REQUIRE(on_ranks(2, {"run", folder / "case.yaml", "--restart", folder, "--output", folder}, {"time.end=20"}).status ==
          0);
  CHECK(largest_difference(one.folder(), folder) < 1e-4);
  const auto bodies = nlohmann::json::parse(read_file(folder / "summary.json"))["bodies"];
  for (const std::string name : {"A", "B", "C"})
    CHECK(bodies[name]["del_tower_fore_aft"].get<double>() ==
          within(one.summary("/bodies/" + name + "/del_tower_fore_aft"), 1e-3));
}

TEST_CASE("an error on any rank ends all with one message") {
  if (!has_mpi()) return;
  const Scratch scratch;
  const auto fails = [&](int ranks, const Settings& settings, const fs::path& folder, int status,
                         const std::string& message) {
    const Outcome outcome = on_ranks(ranks, {"run", shipped("ring.yaml"), "--output", folder}, settings);
    INFO(outcome.errors);
    CHECK(outcome.status == status);
    CHECK(times_said(outcome.errors, message) == 1);
  };
  fails(2, {"wake.poisson=james_lackner"}, scratch.path() / "a", 2, "cannot be split among ranks");
  fails(4, {"wake.cell_size=0.4"}, scratch.path() / "b", 2, "slabs thinner than their 4 ghost layers; use at most");
  // Only the first rank sees the folder.
  fails(3, {}, scratch.write("file", "") / "c", 2, "cannot make the folder");
  fails(2, {"wake.cell_size=0.1", "time={step: 3, end: 300}", "wake.integrator=euler"}, scratch.path() / "d", 3,
        "the run diverged in step");
  CHECK(contains(read_file(scratch.path() / "d/summary.json"), R"("status": "diverged")"));
}

TEST_CASE("ranks share out a study") {
  if (!has_mpi()) return;
  const Scratch scratch;
  const fs::path study =
      scratch.write("speeds.study.yaml",
                    fmt::format("case: {}\nset: {{wake: bem, time.end: 1 rev}}\nvary: {{inflow.speed: [7, 8, 9]}}\n",
                                shipped("iea15mw.yaml").string()));
  const Outcome outcome = on_ranks(2, {"study", study, "--output", scratch.path() / "shared"});
  INFO(outcome.errors);
  REQUIRE(outcome.status == 0);
  CHECK(contains(outcome.out, "shared among 2 ranks; this one takes 2"));
  REQUIRE(wakeloom({"study", study, "--output", scratch.path() / "alone"}).status == 0);
  CHECK(read_table(scratch.path() / "shared/study.csv")["turbine.power"] ==
        read_table(scratch.path() / "alone/study.csv")["turbine.power"]);
}

}  // namespace wakeloom::test
