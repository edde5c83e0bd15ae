#include <fmt/format.h>

#include <algorithm>

#include "framework/blades/blade.hpp"
#include "framework/files/table.hpp"
#include "modules/lifting_body/goldstein.hpp"
#include "tests/support/vortices.hpp"

namespace wakeloom::test {
namespace {

double lift_of(const Settings& settings) {
  return Run(shipped("circular_wing.yaml"), Settings{"output.fields.write=false"} + settings)
      .summary("/bodies/wing/cl");
}

// At shares of the radius, for sheets from the axis to `radius` times l.
std::vector<double> goldstein_at(int blades, double radius, const std::vector<double>& shares) {
  constexpr int panels = 200;
  std::vector<double> edges;
  std::vector<double> controls;
  for (int half = 0; half <= 2 * panels; ++half)
    (half % 2 == 0 ? edges : controls).push_back(radius * cosine_spacing(half / 2.0, panels));
  const std::vector<double> values = modules::lifting_body::goldstein_circulation(blades, edges, controls);
  std::vector<double> found;
  for (const double share : shares) {
    const auto next = static_cast<std::size_t>(std::ranges::upper_bound(controls, share * radius) - controls.begin());
    found.push_back(std::lerp(values[next - 1], values[next],
                              (share * radius - controls[next - 1]) / (controls[next] - controls[next - 1])));
  }
  return found;
}

}  // namespace

TEST_CASE("a lattice has the lift slope of a circular wing") {
  const Run run(shipped("circular_wing.yaml"), {"output.fields.write=false"});
  const double lift = run.summary("/bodies/wing/cl");
  MESSAGE(fmt::format("slope {:.4f}, drag over an elliptic loading's {:.3f}", lift / degree,
                      run.summary("/bodies/wing/cd") / (square(lift) / 4)));
  CHECK(lift / degree == within(1.790, 0.003));
  CHECK(run.summary("/bodies/wing/cd") == within(square(lift) / 4, 0.01));
}

TEST_CASE("a lattice tends to the lifting line as the wing grows slender") {
  double last = 1;
  for (const double span : {5.0, 15.0, 45.0}) {
    const Settings wing{fmt::format("bodies.wing.blade={{planform: elliptic, span: {}, chord: 1}}", span),
                        "bodies.wing.sections=20", "wake=prescribed",
                        fmt::format("time={{step: {}, end: {}}}", span / 10, 12 * span), "output.fields.write=false"};
    const Run lattice(shipped("circular_wing.yaml"), wing);
    const double lift = lattice.summary("/bodies/wing/cl");
    const double shortfall = 1 - lift / lift_of(wing + Settings{"bodies.wing.model=lifting_line"});
    MESSAGE(fmt::format("span {}: {:.2f} % below", span, 100 * shortfall));
    CHECK(std::abs(shortfall) < last / 3);
    CHECK(lattice.summary("/bodies/wing/cd") == within(square(lift) / (4 * span), 0.01));
    last = shortfall;
  }
  CHECK(std::abs(last) < 0.002);
}

TEST_CASE("a lattice feels camber and sweep as thin-airfoil theory does") {
  const Settings slender{"bodies.wing.blade={span: 2000, chord: 1}", "bodies.wing.sections=12",
                         "wake={type: prescribed, age: 1e5}"};
  const Settings settled = slender + Settings{"time={step: 100, end: 8000}"};
  CHECK(lift_of(settled) == within(2 * pi * degree, 0.01));
  CHECK(lift_of(settled + Settings{"bodies.wing.model.camber=0.02", "bodies.wing.model.viscous_correction=false"}) ==
        within(2 * pi * (degree + 0.04), 0.01));
  CHECK(lift_of(settled + Settings{"bodies.wing.blade.sweep=40 deg"}) ==
        within(2 * pi * degree * std::cos(40 * degree), 0.02));
}

TEST_CASE("a slender lattice takes its lift and drag from the polar, in stall too") {
  const Scratch scratch;
  const fs::path polar =
      scratch.write("polar.csv", "alpha,cl,cd\n-10,-0.6,0.02\n0,0.3,0.01\n10,1.2,0.02\n14,1.3,0.06\n25,1.25,0.3\n");
  for (const auto& [angle, lift, drag] : {std::tuple{5, 0.75, 0.015}, {12, 1.25, 0.04}, {18, 1.282, 0.147}}) {
    const Run run(shipped("circular_wing.yaml"),
                  {fmt::format("bodies.wing.blade={{span: 2000, chord: 1, polar: \"{}\"}}", polar.string()),
                   "bodies.wing.sections=12", fmt::format("bodies.wing.incidence={} deg", angle),
                   "wake={type: prescribed, age: 1e5}", "time={step: 100, end: 4000}"});
    CHECK(run.summary("/bodies/wing/cl") == within(lift, 0.01));
    CHECK(run.summary("/bodies/wing/cd") == within(drag, 0.04));
  }
}

TEST_CASE("Goldstein's circulation has the closed form of two steep sheets, and the values of Tibery and Wrench") {
  const std::vector<double> shares{0.2, 0.5, 0.9};
  const std::vector<double> steep = goldstein_at(2, 0.01, shares);
  for (std::size_t index = 0; index < shares.size(); ++index) {
    CHECK(steep[index] == within(1e-4 * shares[index] * std::sqrt(1 - square(shares[index])) / pi, 0.002));
  }
  const auto path = public_data("canonical/goldstein_tibery_wrench.csv");
  if (!path) return;
  const Table table(TextFile(*path),
                    std::array{Column{{"blades"}}, Column{{"roverl"}}, Column{{"roverr"}}, Column{{"g"}}});
  double worst = 0;
  for (std::size_t row = 0; row < table.rows(); row += 7) {
    if (table.number(row, 2) >= 1) continue;
    const double found =
        goldstein_at(static_cast<int>(table.number(row, 0)), table.number(row, 1), {table.number(row, 2)})[0];
    worst = std::max(worst, std::abs(found - table.number(row, 3)));
  }
  MESSAGE(fmt::format("largest difference {:.5f}", worst));
  CHECK(worst < 5e-4);
}

TEST_CASE("Betz's rotor induces half the velocity of a rigid screw") {
  const Scratch scratch;
  scratch.write("plate.csv", "alpha,cl,cd\n-10,-1,0\n10,1,0\n");
  scratch.write("blade.csv", "r,chord,twist,airfoil\n0,0.002,0,plate\n1,0.002,0,plate\n");
  const fs::path file = scratch.write("betz.yaml", R"(
fluid: {density: 1}
inflow: {speed: 1}
bodies:
  rotor: {type: rotor, model: {type: prescribed_circulation, betz: 0.2}, blade: {file: blade.csv, polars: .}, speed: 1}
wake: {type: prescribed, induction: 0.1}
output: {fields: {write: false}})");
  // Straight filaments cut the helices' corners, which counts most where those are steep.
  for (const auto& [speed, step] : {std::pair{2.0, 2.5}, {8.0, 7.5}}) {
    Columns span =
        Run(file, {fmt::format("bodies.rotor.speed={}", speed), fmt::format("time={{step: {} deg, end: 12}}", step)})
            .table("span_rotor.csv");
    double worst = 0;
    for (std::size_t row = 0; row < span["r"].size(); ++row) {
      const double r = span["r"][row];
      if (r < 0.19 || r > 0.91) continue;
      const double induced = 1 - span["f_tangential"][row] / span["circulation"][row];
      worst = std::max(worst, std::abs(induced / (0.1 * r * r / (r * r + square(0.9 / speed))) - 1));
    }
    MESSAGE(fmt::format("tip-speed ratio {}: within {:.2f} %", speed, 100 * worst));
    CHECK(worst < 0.02);
  }
}

TEST_CASE("a prescribed ellipse has an even downwash, and a run's own table repeats its loads") {
  const Settings common{"wake=filaments", "output.fields.write=false"};
  const Run ellipse(shipped("elliptic_wing.yaml"),
                    common + Settings{"bodies.wing.model={type: prescribed_circulation, ellipse: 0.2395}"});
  Columns span = ellipse.table("span_wing.csv");
  for (std::size_t row = 5; row < 35; ++row)
    CHECK(span["f_axial"][row] / span["circulation"][row] == within(0.02395, 0.02));
  const auto from = [](const fs::path& file) {
    return fmt::format("bodies.wing.model={{type: prescribed_circulation, file: \"{}\"}}", file.string());
  };
  const Run table(shipped("elliptic_wing.yaml"), common + Settings{from(ellipse.folder() / "span_wing.csv")});
  CHECK(table.summary("/bodies/wing/cd") == within(ellipse.summary("/bodies/wing/cd"), 1e-4));

  const Scratch scratch;
  CHECK(contains(refusal(shipped("elliptic_wing.yaml"), {from(scratch.write("half.csv", "r,gamma\n0,1\n2.5,0\n"))}),
                 "cover it"));
  CHECK(contains(
      refusal(shipped("elliptic_wing.yaml"), {from(scratch.write("bad.csv", "r,gamma\n-2.5,0\n#DIV/0!,1\n2.5,0\n"))}),
      "bad.csv:3"));
  CHECK(contains(refusal(shipped("elliptic_wing.yaml"), {"bodies.wing.model=prescribed_circulation"}), "exactly one"));
  CHECK(contains(refusal(shipped("elliptic_wing.yaml"), {"bodies.wing.model={type: prescribed_circulation, betz: 1}"}),
                 "rotor"));
}

TEST_CASE("the correction gives an actuator line Prandtl's lift at any smearing") {
  for (const int smearing : {2, 4}) {
    const auto lift = [&](bool correction) {
      return Run(shipped("elliptic_wing.yaml"),
                 {fmt::format("bodies.wing.model={{type: actuator_line, smearing: {}, correction: {}}}", smearing,
                              correction),
                  "wake={cell_size: D/16, length: 4 D}", "time.end=25", "output.fields.write=false"})
          .summary("/bodies/wing/cl");
    };
    CHECK(lift(true) == within(0.4765, 0.015));
    CHECK(lift(false) > 1.05 * 0.4765);
  }
}

TEST_CASE("a corrected actuator disc has the power of momentum theory, and slows the wind behind it") {
  const Run disc(shipped("iea15mw.yaml"),
                 {"bodies.turbine.model=actuator_disc", "wake={cell_size: D/16, length: 5 D}", "time.end=25 rev",
                  "output={probes: [[2 D, 0.25 D, 0]], fields: {write: false}}"});
  const Run momentum(shipped("iea15mw.yaml"), {"wake=bem", "time.end=1 rev"});
  MESSAGE(
      fmt::format("cp {:.4f} and {:.4f}", disc.summary("/bodies/turbine/cp"), momentum.summary("/bodies/turbine/cp")));
  CHECK(disc.summary("/bodies/turbine/cp") == within(momentum.summary("/bodies/turbine/cp"), 0.03));
  CHECK(disc.table("probes.csv")["u_0"].back() < 0.7 * 9);
}

TEST_CASE("each model gives a rotor sound loads in each wake, or is refused with the reason") {
  std::optional<double> inviscid;  // the panels' thrust over the lifting line's, in the first wake
  for (const std::string& wake : module_names("wake")) {
    const Settings common{"wake=" + wake,
                          contains(wake, "particle") ? "wake.cell_size=D/12" : "fluid.density=1.225",
                          "bodies.turbine.sections=12",
                          "bodies.turbine.rotation=counterclockwise",
                          "time.end=1.5 rev",
                          "output.fields.write=false"};
    const Run line(shipped("iea15mw.yaml"), common);
    for (const std::string& model : module_names("lifting_body")) {
      INFO(fmt::format("{} in {}", model, wake));
      Settings settings = common + Settings{"bodies.turbine.model=" + model};
      if (model == "prescribed_circulation")
        settings.push_back("bodies.turbine.model.file=" + (line.folder() / "span_turbine.csv").string());
      if (model == "panel") {
        settings =
            settings + Settings{"bodies.turbine.model={type: panel, boundary_layer: false, chordwise_panels: 24}",
                                "bodies.turbine.blade={straighten: true, file: " +
                                    shipped("iea15mw/IEA-15-240-RWT.yaml").string() + "}",
                                "bodies.turbine.hub_radius=3.97"};
      }
      const bool meaningful =
          contains(model, "actuator") ? wake == "particle_mesh" : wake != "bem" || model == "lifting_line";
      const std::string reason = refusal(shipped("iea15mw.yaml"), settings);
      CHECK(reason.empty() == meaningful);
      if (!meaningful) {
        CHECK(contains(reason, "bodies.turbine.model"));
        continue;
      }
      const Run run(shipped("iea15mw.yaml"), settings);
      if (model == "panel") {
        // Without a boundary layer these thick sections lift more than their polars, by the same share in every wake.
        const double ratio = run.summary("/bodies/turbine/thrust") / line.summary("/bodies/turbine/thrust");
        inviscid = inviscid.value_or(ratio);
        CHECK(ratio > 1);
        CHECK(ratio == within(inviscid.value_or(0), 0.02));
        continue;
      }
      CHECK(run.summary("/bodies/turbine/thrust") == within(line.summary("/bodies/turbine/thrust"), 0.03));
      // A prescribed circulation has no drag.
      CHECK(run.summary("/bodies/turbine/power") ==
            within(line.summary("/bodies/turbine/power"), model == "prescribed_circulation" ? 0.1 : 0.05));
    }
  }
}

}  // namespace wakeloom::test
