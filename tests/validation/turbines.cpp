#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

struct Loads {
  double thrust;
  double power;
};

Loads loads_of(const Run& run, const std::string& label) {
  const Loads loads{run.summary("/bodies/turbine/thrust"), run.summary("/bodies/turbine/power")};
  MESSAGE(fmt::format("{}: thrust {:.6g} N, power {:.6g} W, cp {:.4f}, {:.0f} s", label, loads.thrust, loads.power,
                      run.summary("/bodies/turbine/cp"), run.summary("/wall_seconds")));
  return loads;
}

Loads run_with(const fs::path& file, const std::vector<std::string>& settings) {
  return loads_of(Run(file, settings), fmt::format("{} {}", file.stem().string(), fmt::join(settings, " ")));
}

double interpolate(Columns& span, const std::string& column, double radius) {
  const auto outer = static_cast<std::size_t>(std::ranges::upper_bound(span["r"], radius) - span["r"].begin());
  return std::lerp(span[column][outer - 1], span[column][outer],
                   (radius - span["r"][outer - 1]) / (span["r"][outer] - span["r"][outer - 1]));
}

// At 8 m/s, with straight blades. Empty without the data.
fs::path nrel5mw(const Scratch& scratch, const std::string& keys) {
  const auto deck = public_data("nrel5mw/openfast/NRELOffshrBsline5MW_Onshore_AeroDyn15.dat");
  if (!deck) return {};
  return scratch.write("nrel5mw.yaml", fmt::format(R"(
inflow: {{speed: 8}}
bodies:
  turbine: {{type: rotor, blade: {{file: "{}", straighten: true}}, hub_radius: 1.5, speed: 9.16 rpm}}
{})",
                                                   deck->string(), keys));
}

// As OLAF is usually run.
constexpr const char* like_olaf =
    "wake: {type: filaments, age: 15 rev, free_age: 3.75 rev, integrator: euler}\ntime: {step: 6 deg, end: 20 rev}";

}  // namespace

TEST_CASE("the IEA 15 MW's power is settled") {
  const Loads shipped_length = run_with(shipped("iea15mw.yaml"), {});
  CHECK(run_with(shipped("iea15mw.yaml"), {"time.end=72 rev"}).power == within(shipped_length.power, 0.003));
}

TEST_CASE("the NREL 5 MW agrees with OLAF, at any cell size and step") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, "wake: {cell_size: D/32, length: 5 D}\ntime: {end: 20 rev}");
  if (file.empty()) return;
  // OpenFAST 5.0's OLAF with 36 cosine panels and cores of a quarter of a panel. Profile drag leaves no wake there.
  const Loads base = run_with(file, {"wake.near_wake.drag=false"});
  CHECK(base.thrust == within(395428, 0.008));
  CHECK(base.power == within(1999741, 0.008));
  const Loads coarse = run_with(file, {"wake.cell_size=D/24"});
  const Loads fine = run_with(file, {"wake.cell_size=D/48"});
  CHECK(coarse.thrust == within(fine.thrust, 0.004));
  CHECK(coarse.power == within(fine.power, 0.005));
  const Loads whole = run_with(file, {"time.step=10 deg"});
  const Loads halved = run_with(file, {"time.step=5 deg"});
  CHECK(halved.thrust == within(whole.thrust, 0.003));
  CHECK(halved.power == within(whole.power, 0.003));
}

TEST_CASE("the NREL 5 MW in panels has the lifting line's power, and the same loads in both free wakes") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, "wake: {cell_size: D/32, length: 6 D}\ntime: {step: 5 deg, end: 20 rev}");
  if (file.empty()) return;
  const Settings panels{"bodies.turbine.sections=20", "bodies.turbine.model={type: panel, chordwise_panels: 150}"};
  const Loads hybrid = run_with(file, panels);
  CHECK(hybrid.power == within(run_with(file, {"bodies.turbine.sections=20"}).power, 0.025));

  // Both wakes are whole, and no filament is frozen.
  const Settings brief{"bodies.turbine.sections=20", "bodies.turbine.model=panel", "time={step: 10 deg, end: 12 rev}"};
  const Loads mesh = run_with(file, brief);
  const Loads direct = run_with(file, brief + Settings{"wake={type: filaments, free_age: 20 rev, age: 20 rev}"});
  CHECK(direct.thrust == within(mesh.thrust, 0.003));
  CHECK(direct.power == within(mesh.power, 0.003));
}

TEST_CASE("every unbounded Poisson solver gives the NREL 5 MW the same power") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, "wake: {cell_size: D/32, length: 5 D}\ntime: {end: 20 rev}");
  if (file.empty()) return;
  const double hockney = run_with(file, {}).power;
  for (const char* setting : {"wake.poisson=james_lackner", "wake.poisson=monolithic"}) {
    CHECK(run_with(file, {setting}).power == within(hockney, 0.001));
  }
}

TEST_CASE("filaments, free particles and the mesh agree on the NREL 5 MW, and the particles stay stable") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, "time: {end: 40 rev}");
  if (file.empty()) return;
  const Loads particles = run_with(file, {"wake=particles"});
  for (const char* setting : {"wake=filaments", "wake=particle_mesh"}) {
    const Loads other = run_with(file, {setting});
    CHECK(other.thrust == within(particles.thrust, 0.015));
    CHECK(other.power == within(particles.power, 0.025));
  }
}

TEST_CASE("the corrected actuator line has the lifting line's power on the NREL 5 MW") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, "wake: {cell_size: D/32, length: 5 D}\ntime: {end: 20 rev}");
  if (file.empty()) return;
  const double line = run_with(file, {}).power;
  for (const int smearing : {2, 3, 4}) {
    const std::string model = fmt::format("bodies.turbine.model={{type: actuator_line, smearing: {}}}", smearing);
    CHECK(run_with(file, {model}).power == within(line, 0.012));
    CHECK(run_with(file, {model, "bodies.turbine.model.correction=false"}).power > 1.1 * line);
  }
}

TEST_CASE("the NREL 5 MW with bem and with filaments agrees with AeroDyn") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, like_olaf);
  if (file.empty()) return;
  const Loads bem = run_with(file, {"wake=bem"});
  CHECK(bem.thrust == within(385066, 0.007));
  CHECK(bem.power == within(1902164, 0.01));
  const Run coarse(file, {"bodies.turbine.sections=from_file"});
  CHECK(coarse.summary("/wake/far_field_error") <= 1e-3);
  const Loads same_panels = loads_of(coarse, "the file's panels");
  CHECK(same_panels.thrust == within(401235, 0.02));
  CHECK(same_panels.power == within(2060047, 0.04));
  const Run fine(file, {"time.step=10 deg"});
  const Loads refined = loads_of(fine, "36 sections");
  CHECK(refined.thrust == within(395428, 0.01));
  CHECK(refined.power == within(1999741, 0.015));
  Columns span = fine.table("span_turbine.csv");
  for (const auto& [radius, axial] :
       {std::pair{19.2545, 1216.1}, {32.2499, 2213.86}, {47.6249, 3472.2}, {57.4388, 3974.81}}) {
    CHECK(interpolate(span, "f_axial", radius) == within(axial, 0.03));
  }
}

TEST_CASE("every far field gives the NREL 5 MW the same loads") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, like_olaf);
  if (file.empty()) return;
  const auto with = [&](const std::string& far_field) {
    return run_with(file, {"bodies.turbine.sections=from_file", "time={step: 10 deg, end: 12 rev}", "wake.old_step=0",
                           "wake.far_field=" + far_field});
  };
  const Loads direct = with("direct");
  for (const char* name : {"treecode", "mlmic", "mesh"}) {
    const Loads fast = with(name);
    CHECK(fast.thrust == within(direct.thrust, 1e-4));
    CHECK(fast.power == within(direct.power, 1e-4));
  }
}

TEST_CASE("the filament wake's defaults are converged") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, "wake: filaments");
  if (file.empty()) return;
  const double power = run_with(file, {}).power;
  // The default age is 157.5 s, and the default end 189 s.
  CHECK(run_with(file, {"wake.age=315", "time.end=346.5"}).power == within(power, 0.004));
  for (const char* setting : {"wake.core_radius=0.25", "bodies.turbine.sections=72", "time.step=5 deg"}) {
    CHECK(run_with(file, {setting}).power == within(power, 0.01));
  }
}

TEST_CASE("a full filament wake's power does not drift over 100 revolutions") {
  const Scratch scratch;
  const fs::path file = nrel5mw(scratch, like_olaf);
  if (file.empty()) return;
  Columns loads =
      Run(file, {"bodies.turbine.sections=from_file", "time={step: 10 deg, end: 100 rev}"}).table("loads_turbine.csv");
  std::vector<double> revolutions;
  for (auto first = loads["power"].begin() + 25 * 36; first != loads["power"].end(); first += 36) {
    revolutions.push_back(std::accumulate(first, first + 36, 0.0) / 36);
  }
  const auto [least, most] = std::ranges::minmax(revolutions);
  MESSAGE(fmt::format("revolutions 26 to 100: {:.0f} W to {:.0f} W", least, most));
  CHECK(most == within(least, 6e-4));
}

}  // namespace wakeloom::test
