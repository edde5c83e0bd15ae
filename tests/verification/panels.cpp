#include <fmt/format.h>

#include <algorithm>
#include <complex>

#include "framework/panels/boundary_layer.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

fs::path panelled_wing(const Scratch& scratch) {
  return scratch.write("wing.yaml", R"(
inflow: {speed: 10}
bodies:
  w: {type: wing, model: {type: panel, boundary_layer: false}, blade: {span: 100, chord: 1, naca: "0004"}, sections: 10, incidence: 4 deg}
wake: {type: prescribed, age: 100}
time: {step: 0.5, end: 60}
output: {report: false, fields: {write: false}})");
}

fs::path sphere(const Scratch& scratch) {
  return scratch.write("sphere.yaml", R"(
inflow: {speed: 10}
bodies: {h: {type: hull, diameter: 2}}
wake: filaments
time: {step: 0.1, end: 0.3}
output: {report: false})");
}

Columns polar_of(const Scratch& scratch, const Settings& words) {
  const fs::path file = scratch.path() / "polar.csv";
  const Outcome outcome = wakeloom(Settings{"polar", "--output", file, "--overwrite"} + words);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
  return read_table(file);
}

// A Karman-Trefftz section with a trailing edge of 12 degrees.
struct MappedSection {
  static constexpr std::complex centre{-0.08, 0.06};
  std::string coordinates;
  double chord = 0;

  MappedSection() {
    constexpr double power = 2 - 12. / 180;
    for (int node = 0; node <= 300; ++node) {
      const std::complex circle = centre + (1.0 - centre) * std::polar(1.0, pi * node / 150);
      const std::complex ratio = node % 300 == 0 ? 0.0 : std::pow((circle - 1.0) / (circle + 1.0), power);
      const std::complex point = power * (1.0 + ratio) / (1.0 - ratio);
      coordinates += fmt::format("{:.9f} {:.9f}\n", point.real(), point.imag());
      chord = std::max(chord, power - point.real());
    }
  }
  [[nodiscard]] double lift(double angle) const {
    return 8 * pi * std::abs(1.0 - centre) / chord * std::sin(angle - std::arg(1.0 - centre));
  }
};

}  // namespace

TEST_CASE("a sphere has the exact pressures in a wind from any side, and no drag") {
  const Scratch scratch;
  for (const char* axis : {"bodies.h.axis=[1, 0, 0]", "bodies.h.axis=[1, 2, 3]"}) {
    const Run run(sphere(scratch), {axis});
    Columns surface = run.table("surface_h.csv");
    double largest = 0;
    for (std::size_t row = 0; row < surface["cp"].size(); ++row) {
      const double cosine = normalised(Vec3{surface["x"][row], surface["y"][row], surface["z"][row]}).x;
      largest = std::max(largest, std::abs(surface["cp"][row] - (1 - 2.25 * (1 - square(cosine)))));
    }
    MESSAGE(fmt::format("{}: cp is off by {:.4f}", axis, largest));
    CHECK(largest < 0.02);
    CHECK(std::abs(run.summary("/bodies/h/drag")) < 1e-3 * 1.225 * 50 * pi);
  }
}

TEST_CASE("the flow about a sphere is a doublet's in every wake that has a flow field") {
  const Scratch scratch;
  for (const std::string& wake : module_names("wake")) {
    CAPTURE(wake);
    const Settings settings{"wake=" + wake, contains(wake, "particle") ? "wake.cell_size=0.15" : "fluid.density=1.225"};
    if (wake == "bem") {
      CHECK(contains(refusal(sphere(scratch), settings), "bodies.h"));
      continue;
    }
    Columns probes =
        Run(sphere(scratch), settings + Settings{"output.probes=[[-2, 0, 0], [0, 0, 2]]"}).table("probes.csv");
    CHECK(probes["u_0"].back() - 10 == within(-10. / 8, 0.05));
    CHECK(probes["u_1"].back() - 10 == within(10. / 16, 0.05));
  }
}

TEST_CASE("a sphere carries half its volume of fluid along, and a spheroid at an angle feels Munk's moment") {
  const Scratch scratch;
  const Run shaken(sphere(scratch),
                   {"bodies.h.platform.heave={amplitude: 0.1 m, period: 1 s}", "time={step: 0.025, end: 0.25}"});
  CHECK(shaken.table("loads_h.csv")["lift"].back() == within(1.225 * 2 * pi / 3 * 0.1 * square(2 * pi), 0.04));
  // Lamb's coefficients for a length of four diameters are 0.082 and 0.860.
  const Run slanted(sphere(scratch), {"bodies.h.length=8", "bodies.h.axis=[1, 0, -0.2]"});
  CHECK(slanted.summary("/bodies/h/pitch_moment") ==
        within(1.225 * 100 * 16 * pi / 3 * (0.860 - 0.082) * 0.2 / 1.04, 0.03));
}

TEST_CASE("a Karman-Trefftz section has its exact lift, alone and in a long wing") {
  const Scratch scratch;
  const MappedSection section;
  const fs::path shape = scratch.write("mapped.dat", section.coordinates);
  CHECK(polar_of(scratch, {shape, "--inviscid", "--from", "4", "--to", "4"})["cl"].front() ==
        within(section.lift(4 * degree), 0.002));

  const Run run(panelled_wing(scratch),
                {"bodies.w.blade={planform: elliptic, span: 50, chord: 1, shape: " + shape.string() + "}",
                 "bodies.w.sections=20"});
  const double aspect_ratio = 200 / pi;
  const double lift = run.summary("/bodies/w/cl");
  MESSAGE(fmt::format("cl {:.5f} for {:.5f}", lift, section.lift(4 * degree - lift / (pi * aspect_ratio))));
  CHECK(lift == within(section.lift(4 * degree - lift / (pi * aspect_ratio)), 0.002));
  CHECK(run.summary("/bodies/w/cd") == within(square(lift) / (pi * aspect_ratio), 0.02));
}

// The slope of 1.790 per radian is Jordan's (1973), for no thickness.
TEST_CASE("a thin circular wing has the lift of lifting-surface theory") {
  const Scratch scratch;
  const Run run(panelled_wing(scratch),
                {"bodies.w.blade={planform: elliptic, span: 1, chord: 1, straight_line: 0.5, naca: '0002'}",
                 "bodies.w.sections=24", "time={step: 0.05, end: 2}"});
  MESSAGE(fmt::format("slope {:.4f}, drag over the least {:.3f}", run.summary("/bodies/w/cl") / (4 * degree),
                      4 * run.summary("/bodies/w/cd") / square(run.summary("/bodies/w/cl"))));
  CHECK(run.summary("/bodies/w/cl") == within(1.790 * 4 * degree, 0.009));
  CHECK(run.summary("/bodies/w/cd") == within(square(1.790 * 4 * degree) / 4, 0.015));
}

TEST_CASE("a thin wing that starts impulsively follows Wagner's function") {
  const Scratch scratch;
  const double steady = Run(panelled_wing(scratch)).summary("/bodies/w/lift");
  Columns loads = Run(panelled_wing(scratch), {"time={step: 0.0125, end: 1}"}).table("loads_w.csv");
  for (const auto& [half_chords, exact] :
       {std::pair{2, 0.6693}, {4, 0.7580}, {6, 0.8125}, {10, 0.8750}, {20, 0.9366}}) {
    MESSAGE(fmt::format("{:.4f} for {}", loads["lift"][4 * half_chords - 1] / steady, exact));
    CHECK(loads["lift"][4 * half_chords - 1] / steady == within(exact, 0.022));
  }
}

TEST_CASE("the layer on a flat plate forgets its start and becomes Blasius's") {
  using panels::LayerState;
  const panels::BoundaryLayer layer({1e6});
  LayerState state{{0, 1e-5, 2.2e-5, 1}};
  double x = 1e-4;
  for (int node = 0; node < 100; ++node) {
    const LayerState from = state;
    layer.march({0.1 * x}, from, state);
    x *= 1.1;
  }
  MESSAGE(fmt::format("theta sqrt(Re / x) = {:.4f}", state.values[LayerState::momentum] * std::sqrt(1e6 / x)));
  CHECK(state.values[LayerState::momentum] == within(0.664 * std::sqrt(x / 1e6), 0.005));
  CHECK(layer.skin_friction(state) == within(0.664 / std::sqrt(1e6 * x), 0.02));
  CHECK(state.shape_factor() == within(2.591, 0.02));
}

// tests/xfoil.py compares many more.
TEST_CASE("polars are those of XFOIL 6.99") {
  const Scratch scratch;
  struct Point {
    Settings words;
    double lift;
    double drag;
    double transition;
  };
  for (const Point& point :
       std::vector<Point>{{{"0012", "--re", "1e6", "--from", "6", "--to", "6"}, 0.6948, 0.00972, 0.0813},
                          {{"4412", "--re", "3e6", "--from", "10", "--to", "10"}, 1.4965, 0.01385, 0.0264},
                          {{"4424", "--re", "1e6", "--from", "-3", "--to", "-3"}, 0.1336, 0.00948, 0.5853}}) {
    Columns polar = polar_of(scratch, point.words);
    CHECK(std::abs(polar["cl"].back() - point.lift) < 0.01);
    CHECK(polar["cd"].back() == within(point.drag, 0.032));
    CHECK(std::abs(polar["transition_suction"].back() - point.transition) < 0.008);
  }
}

TEST_CASE("a viscous wing has the loads of a lattice with its computed polar, and restarts exactly") {
  const Scratch scratch;
  polar_of(scratch, {"4412", "--re", "1e6", "--from", "-2", "--to", "8"});
  const Settings common{"fluid.kinematic_viscosity=1e-5", "bodies.w.incidence=6 deg", "time.end=10"};
  const Settings panels = common + Settings{"bodies.w.model=panel", "bodies.w.blade={span: 30, chord: 1, naca: '4412'}",
                                            "output.fields.write=true"};
  const Run lattice(panelled_wing(scratch),
                    common + Settings{"bodies.w.model=filament_lattice", "bodies.w.blade={span: 30, chord: 1, polar: " +
                                                                             scratch.path().string() + "/polar.csv}"});
  const Run run(panelled_wing(scratch), panels);
  CHECK(run.summary("/bodies/w/cl") == within(lattice.summary("/bodies/w/cl"), 0.015));
  CHECK(run.summary("/bodies/w/cd") == within(lattice.summary("/bodies/w/cd"), 0.05));
  CHECK(run.summary("/bodies/w/cm") == within(lattice.summary("/bodies/w/cm"), 0.05));
  CHECK(fs::exists(run.folder() / "fields/surface_0000.hdf"));
  Columns layer = run.table("boundary_layer_w.csv");
  CHECK(layer["transition_suction"][5] < layer["transition_suction"][0]);

  const Run half(panelled_wing(scratch), panels + Settings{"time.end=2"});
  CHECK(wakeloom({"run", half.folder() / "case.yaml", "--output", half.folder(), "--restart",
                  half.folder() / "checkpoint.h5", "--set", "time.end=10"})
            .status == 0);
  for (const char* table : {"loads_w.csv", "surface_w.csv"}) CHECK((half.table(table) == run.table(table)));
}

TEST_CASE("a stalled strip uses its polar, and the results say so") {
  const Scratch scratch;
  const fs::path given =
      scratch.write("given.csv", "alpha,cl,cd\n-50,-1,1\n-10,-1,0.02\n10,1,0.02\n30,0.9,0.6\n50,0.9,0.6\n");
  const Run run(
      panelled_wing(scratch),
      {"bodies.w.model=panel", "bodies.w.blade={span: 100, chord: 1, naca: '0012', polar: " + given.string() + "}",
       "bodies.w.incidence=40 deg", "time.end=3"});
  CHECK(run.table("boundary_layer_w.csv")["polar_share"][5] == 1);
  CHECK(run.summary("/bodies/w/cl") == within(0.9, 0.03));
  CHECK(contains(read_file(run.folder() / "summary.json"), "used their polars"));
}

TEST_CASE("a shape is the same in every form of file") {
  const Scratch scratch;
  std::array<std::string, 2> sides;
  std::string selig;
  std::string table;
  for (int node = -20; node <= 20; ++node) {
    const double x = (1 - std::cos(pi * node / 20)) / 2;
    const double y = (node < 0 ? 0.2 : -0.1) * std::sqrt(x) * (1 - x);
    selig += fmt::format("{:.6f} {:.6f}\n", x, y);
    table.insert(0, fmt::format("{:.3f};{:.3f}\n", 1000 * y, 1000 * x));
    if (node <= 0) sides[0].insert(0, fmt::format("{:.6f} {:.6f}\n", x, y));
    if (node >= 0) sides[1] += fmt::format("{:.6f} {:.6f}\n", x, y);
  }
  std::ranges::replace(table, '.', ',');
  const auto lift = [&](const std::string& text) {
    return polar_of(scratch, {scratch.write("a.dat", text), "--inviscid", "--from", "2", "--to", "2"})["cl"].front();
  };
  const double expected = lift("Mine 12\n" + selig);
  CHECK(expected > 0.3);
  for (const std::string& text : {selig, fmt::format("Mine\n21. 21.\n\n{}\n{}", sides[0], sides[1]),
                                  "Y [mm];X [mm]\n" + table, "x/c y/c\n" + selig, "42 NumCoords\n0.25 0\n" + selig}) {
    CHECK_MESSAGE(lift(text) == within(expected, 1e-4), text.substr(0, 20));
  }
}

TEST_CASE("what panels cannot do is refused") {
  const Scratch scratch;
  for (const auto& [setting, cause] : {std::pair{"bodies.w.blade={span: 9, chord: 1}", "blade.naca"},
                                       {"bodies.w.blade.naca='0060'", "too thick"},
                                       {"bodies.w.model.chordwise_panels=31", "even"},
                                       {"bodies.w.model=lifting_line", "wakeloom polar"}}) {
    CHECK_MESSAGE(contains(refusal(panelled_wing(scratch), {setting}), cause), std::string(setting));
  }
  for (const auto& [words, cause] : std::vector<std::pair<Settings, const char*>>{
           {{"0012"}, "--re 3e6"},
           {{"0012", "--re", "3"}, "--re must"},
           {{"missing.dat", "--re", "1e6"}, "missing.dat"},
           {{"0012", "--re", "1e6", "--output", scratch.write("kept.csv", "")}, "--overwrite"}}) {
    const Outcome outcome = wakeloom(Settings{"polar"} + words);
    CHECK(outcome.status == 2);
    CHECK_MESSAGE(contains(outcome.errors, cause), outcome.errors);
  }
}

}  // namespace wakeloom::test
