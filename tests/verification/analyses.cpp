#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "framework/files/hdf5.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// Three blades of unit radius with an even circulation of 0.05, whose wake is a rigid helix of pitch 0.8 pi / 2.
Run joukowski_rotor(const std::string& analyses, const Settings& more = {}) {
  const Scratch scratch;
  scratch.write("plate.csv", "alpha,cl,cd\n-10,-1,0\n10,1,0\n");
  scratch.write("blade.csv", "r,chord,twist,airfoil\n0,0.01,0,plate\n1,0.01,0,plate\n");
  scratch.write("even.csv", "r,circulation\n0,0.05\n1,0.05\n");
  return Run(scratch.write("rotor.yaml", R"(
fluid: {density: 1, kinematic_viscosity: 0}
inflow: {speed: 1}
bodies:
  rotor: {type: rotor, model: {type: prescribed_circulation, file: even.csv}, blade: {file: blade.csv, polars: .}, speed: 4, sections: 8}
wake: {type: prescribed, induction: 0.2, core: lamb_oseen, core_radius: 5, core_growth: 0, stretching: false}
time: {end: 12 rev})"),
             Settings{"output.analyses=" + analyses} + more);
}

constexpr double pitch = 0.8 * pi / 2;
constexpr double far_deficit = 3 * 0.05 / pitch;

}  // namespace

TEST_CASE("the deficit behind Joukowski's rotor is that of a vortex cylinder") {
  const Run run = joukowski_rotor("{wake: {type: deficit, every: 20 deg}}");
  Columns wake = run.table("analysis/wake.csv");
  REQUIRE(wake["distance"] == std::vector<double>{2, 4, 6, 8});
  CHECK(wake["peak_deficit"][2] == within(far_deficit, 0.02));
  // The cores blur the cylinder's edge, and the disc's own edge is as wide as the points' spacing of an eighth.
  double inside = 0;
  double area = 0;
  for (int ring = 0; ring < 1100; ++ring) {
    const double radius = (ring + 0.5) / 1000;
    const double weight = radius * std::clamp(0.5 + 8 * (1 - radius), 0.0, 1.0);
    inside += weight * std::erfc((radius - 1) * std::sqrt(1.25643) / 0.05) / 2;
    area += weight;
  }
  CHECK(wake["mean_deficit"][2] == within(inside / area * far_deficit, 0.02));
  CHECK(wake["wake_diameter"][2] == within(2, 0.03));
  CHECK(std::hypot(wake["centre_y"][2], wake["centre_z"][2]) < 1e-3);
}

TEST_CASE("tip vortices are found where the helix has them, with their circulation and core") {
  Columns tips =
      joukowski_rotor("{tips: {type: tip_vortices, every: 1 rev, spacing: 0.01}}").table("analysis/tips.csv");
  REQUIRE(tips["x"].size() == 4);
  for (std::size_t vortex = 0; vortex < 4; ++vortex) {
    CHECK(tips["x"][vortex] == within(static_cast<double>(vortex + 1) * pitch / 3, 0.01));
    CHECK(tips["r"][vortex] == within(1, 0.005));
    CHECK(tips["circulation"][vortex] == within(0.05, 0.06));
    CHECK(tips["core_radius"][vortex] == within(0.05 / std::sqrt(1.25643), 0.06));
  }
}

TEST_CASE("averages over time and phase are those of the probes") {
  const Run run = joukowski_rotor(
      "{at: {type: points, at: [[1, 0.9, 0]], average: 2 rev, phases: 36, series: true}, "
      "line: {type: line, from: [1, 0, 0], to: [1, 0.9, 0], points: 3, average: 2 rev}, "
      "plane: {type: plane, corner: [0, 0, 0], along: [1, 0, 0], across: [0, 0.9, 0], spacing: 0.5, average: 2 rev}}",
      {"output.probes=[[1, 0.9, 0]]"});
  const std::vector<double> probe = run.table("probes.csv")["u_0"];
  const std::vector<double> last(probe.end() - 72, probe.end());
  const double mean = std::accumulate(last.begin(), last.end(), 0.0) / 72;
  const double variance = std::inner_product(last.begin(), last.end(), last.begin(), 0.0) / 72 - mean * mean;
  for (const char* name : {"at", "line", "plane"}) {
    Columns table = run.table(fmt::format("analysis/{}.csv", name));
    CHECK(table["u"].back() == within(mean, 1e-6));
    CHECK(table["u_rms"].back() == within(std::sqrt(variance), 1e-4));
  }
  CHECK(run.table("analysis/at.series.csv")["u"] == last);
  Columns phases = run.table("analysis/at.phases.csv");
  CHECK(phases["azimuth"][4] == 40);
  CHECK(phases["u"][4] == within((last[3] + last[39]) / 2, 1e-6));
  CHECK(phases["u_rms"][4] < 0.01 * std::sqrt(variance));
}

TEST_CASE("root moments, sections, spectra and OpenFAST's file agree with each other in yaw") {
  const Run run = joukowski_rotor(
      "{roots: root_moments, sections: sections, spectrum: {type: spectrum, average: 4 rev}, out: openfast}",
      {"bodies.rotor.yaw=20 deg"});
  Columns roots = run.table("analysis/roots.csv");
  // With the root on the axis, the moments in the plane add up to the torque.
  CHECK(roots["in_plane_1"].back() + roots["in_plane_2"].back() + roots["in_plane_3"].back() ==
        within(run.table("loads_rotor.csv")["torque"].back(), 1e-9));
  Columns sections = run.table("analysis/sections.csv");
  REQUIRE(sections["r"].size() == 36 * 3 * 8);
  const std::vector<double> widths = run.table("span_rotor.csv")["width"];
  double moment = 0;
  for (std::size_t panel = 0; panel < 8; ++panel)
    moment += sections["r"][panel] * widths[panel] * sections["f_axial"][35 * 24 + 8 + panel];
  CHECK(roots["out_of_plane_2"].back() == within(moment, 1e-9));
  CHECK(sections["azimuth"].back() == 240);

  Columns spectrum = run.table("analysis/spectrum.csv");
  const auto [least, most] = std::minmax_element(roots["out_of_plane_1"].end() - 36, roots["out_of_plane_1"].end());
  CHECK(spectrum["per_revolution"][4] == within(1, 1e-9));
  CHECK(spectrum["out_of_plane_1"][4] == within((*most - *least) / 2, 0.02));
  CHECK(spectrum["thrust"][4] < 1e-3 * spectrum["thrust"][0]);

  const std::string out = read_file(run.folder() / "analysis/out.out");
  CHECK(std::count(out.begin(), out.begin() + static_cast<Index>(out.find("Time\t")), '\n') == 6);
  CHECK(contains(out, fmt::format("\t{:.6E}\t", run.table("loads_rotor.csv")["power"].back())));
}

TEST_CASE("the Q criterion of the Taylor-Green vortex is exact, in snapshots written while the run goes on") {
  const Run run(shipped("taylor_green.yaml"),
                {"wake.grid=regular", "wake.domain.cells=[32, 32, 32]", "time={step: 0.05, end: 0.2}",
                 "output.fields={q_criterion: true, every: 0.05}"});
  CHECK(contains(read_file(run.folder() / "fields/wake.hdf.series"), "wake_0004.hdf"));
  const hdf5::Handle file(H5Fopen((run.folder() / "fields/wake_0000.hdf").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  std::vector<double> q(cube(std::size_t{33}));
  H5Dread(hdf5::Handle(H5Dopen2(file.id(), "VTKHDF/PointData/q_criterion", H5P_DEFAULT)).id(), H5T_NATIVE_DOUBLE,
          H5S_ALL, H5S_ALL, H5P_DEFAULT, q.data());
  // Q = cos^2 z (sin^2 x sin^2 y - cos^2 x cos^2 y)
  CHECK(q[(8 * 33 + 16) * 33 + 16] == within(0.5, 0.01));
  CHECK(q[(8 * 33 + 4) * 33 + 4] == within(-0.5 * std::cos(pi / 4), 0.01));
}

TEST_CASE("analyses that cannot work are refused before the first step") {
  const auto refused = [](const char* file, const Settings& settings, const char* part) {
    CHECK(contains(refusal(shipped(file), settings), part));
  };
  refused("iea15mw.yaml", {"wake=bem", "output.analyses.a=deficit"}, "no flow field");
  refused("iea15mw.yaml", {"output.analyses.a={type: sections, body: other}"}, "output.analyses.a.body");
  refused("iea15mw.yaml", {"time.end=9 rev", "output.analyses.a={type: spectrum, average: 99 rev}"},
          "longer than the run");
  refused("elliptic_wing.yaml", {"output.analyses.a=openfast"}, "a rotor");
  refused("ring.yaml", {"time.end=converged"}, "no body");
}

}  // namespace wakeloom::test
