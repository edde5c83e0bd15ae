#include <fmt/format.h>

#include <algorithm>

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

}  // namespace

TEST_CASE("the IEA 15 MW's power is settled") {
  const Loads shipped_length = run_with(shipped("iea15mw.yaml"), {});
  CHECK(run_with(shipped("iea15mw.yaml"), {"time.end=72 rev"}).power == within(shipped_length.power, 0.01));
}

TEST_CASE("the NREL 5 MW agrees with OLAF, at any cell size and step") {
  const auto deck = public_data("nrel5mw/openfast/NRELOffshrBsline5MW_Onshore_AeroDyn15.dat");
  if (!deck) return;
  const Scratch scratch;
  const fs::path file = scratch.write("nrel5mw.yaml", fmt::format(R"(
    inflow: {{speed: 8}}
    bodies:
      turbine: {{type: rotor, blade: {{file: "{}", straighten: true}}, hub_radius: 1.5, speed: 9.16 rpm}}
    wake: {{cell_size: D/32, length: 5 D}}
    time: {{end: 20 rev}})",
                                                                  deck->string()));
  const Loads base = run_with(file, {});
  // OpenFAST 5.0's OLAF with 36 cosine panels and cores of a quarter of a panel.
  CHECK(base.thrust == within(395428, 0.02));
  CHECK(base.power == within(1999741, 0.04));
  const Loads coarse = run_with(file, {"wake.cell_size=D/24"});
  const Loads fine = run_with(file, {"wake.cell_size=D/48"});
  CHECK(coarse.thrust == within(fine.thrust, 0.01));
  CHECK(coarse.power == within(fine.power, 0.015));
  const Loads whole = run_with(file, {"time.step=10 deg"});
  const Loads halved = run_with(file, {"time.step=5 deg"});
  CHECK(halved.thrust == within(whole.thrust, 0.01));
  CHECK(halved.power == within(whole.power, 0.015));
}

TEST_CASE("New MEXICO at 15 m/s agrees with OLAF, and with the measured forces outboard") {
  const auto folder = public_data("mexico");
  if (!folder) return;
  const Scratch scratch;
  const Run run(scratch.write("mexico.yaml", fmt::format(R"(
    fluid: {{density: 1.191, kinematic_viscosity: 1.53e-5}}
    inflow: {{speed: 15.06}}
    bodies:
      turbine: {{type: rotor, blade: {{file: "{0}/geometry.csv", polars: "{0}/polars"}}, speed: 425.1 rpm, pitch: -2.3 deg}}
    wake: {{cell_size: D/40, length: 3 D}}
    time: {{end: 12 rev}})",
                                                         folder->string())));
  const Loads loads = loads_of(run, "mexico");
  CHECK(loads.thrust == within(1839, 0.02));
  CHECK(loads.power == within(16235, 0.04));
  Columns span = run.table("span_turbine.csv");
  // Boorsma and Schepers (2014). Inboard the two-dimensional polars lack the delay of stall by rotation.
  for (const auto& [share, measured] :
       {std::pair{0.25, 130.94}, {0.35, 202.65}, {0.6, 313.7}, {0.82, 492.53}, {0.92, 488.21}}) {
    const double normal = interpolate(span, "fn", share * 2.25);
    MESSAGE(fmt::format("r/R {}: fn {:.1f} N/m, measured {:.1f}", share, normal, measured));
    if (share > 0.5) CHECK(normal == within(measured, 0.12));
  }
}

}  // namespace wakeloom::test
