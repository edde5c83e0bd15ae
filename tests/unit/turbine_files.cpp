#include <fmt/format.h>
#include "tests/support/readers.hpp"

namespace wakeloom::test {
namespace {

using Edits = std::vector<std::pair<std::string, std::string>>;

// One of the fuzzers' seeds, whose files follow each other after lines of "=== NAME".
fs::path write_seed(const Scratch& scratch, const char* seed, const Edits& edits) {
  std::string text = read_file(source_folder() / "tests/fuzz/inputs/turbine" / seed);
  for (const auto& [from, to] : edits) text = replaced_once(text, from, to);
  for (std::size_t at = 0; (at = text.rfind("=== ")) != std::string::npos; text.resize(at)) {
    const std::size_t end = text.find('\n', at);
    scratch.write(text.substr(at + 4, end - at - 4), text.substr(end + 1));
  }
  return scratch.write("model", text);
}

Turbine windio_with(const Edits& edits) { return turbine_in(write_seed(Scratch(), "windio_thickness", edits)); }
Turbine hawc2_with(const Edits& edits) { return turbine_in(write_seed(Scratch(), "hawc2_structure", edits)); }

// Of a blade of 10 m, at a section in the middle of a narrow panel.
double lift_at(const Turbine& turbine, double span) {
  Blade blade = turbine.blade;
  blade.stations = {{span - 0.01, 1}, {span + 0.01, 1}};
  return lay_out(blade, std::nullopt).panels.front().polar.at(0, 1e6).lift;
}

}  // namespace

// The airfoils of 50, 20 and 10 % have a lift of 0, 1 and 3; the blade thins from 50 to 10 % over 4 m.
TEST_CASE("windIO's airfoils blend by rthick, with or without their positions") {
  for (const Edits& edits :
       {Edits{},
        Edits{{", spanwise_position: 0}", "}"}, {", spanwise_position: 0.9", ""}, {", spanwise_position: 1", ""}}}) {
    const Turbine turbine = windio_with(edits);
    CHECK(lift_at(turbine, 1.5) == within(0.5, 1e-9));
    CHECK(lift_at(turbine, 3.5) == within(2, 1e-9));
    CHECK(lift_at(turbine, 7) == within(3, 1e-9));
  }
  const std::string thickness = "      rthick: {grid: [0, 0.4, 1], values: [0.5, 0.1, 0.1]}\n";
  CHECK(lift_at(windio_with({{thickness, ""}}), 4.5) == within(0.5, 1e-9));
  CHECK_THROWS_WITH(windio_with({{thickness, ""}, {", spanwise_position: 0.9", ""}}),
                    doctest::Contains("spanwise_position"));
  // Between airfoils of one thickness, the positions decide.
  const Turbine equal = windio_with({{"rthick: 0.2", "rthick: 0.1"}});
  CHECK(lift_at(equal, 7) == within(1, 1e-9));
  CHECK(lift_at(equal, 9.5) == within(2, 1e-9));
}

TEST_CASE("windIO's offsets, defaults, fluid and centre of the moments are honoured") {
  const Station root =
      windio_with({{"section_offset_x: *o", "section_offset_x: {grid: *g, values: [2, 2]}"}}).blade.stations.front();
  CHECK(root.prebend == within(std::sqrt(3.0), 1e-12));
  CHECK(root.sweep == within(-1, 1e-12));
  const Turbine turbine = windio_with({{"components:\n",
                                        "environment: {air_density: 1, air_dyn_viscosity: 2e-5}\ncomponents:\n  "
                                        "drivetrain: {outer_shape: {}}\n  monopile: {}\n"
                                        "  tower: {reference_axis: {z: {grid: [0, 1], values: [0, 28]}}, outer_shape: "
                                        "{outer_diameter: &d {grid: [0, 1], values: [1, 1]}, cd: *d}}\n"},
                                       {"aerodynamic_center: 0.25", "aerodynamic_center: 0.35"},
                                       {"grid: *w, values: [1, 1]", "grid: [-180, 0, 180], values: [1, 1, 1]"}});
  CHECK(turbine.blades == 3);
  CHECK(turbine.tilt.value_or(0) == within(5 * degree, 1e-12));
  CHECK(turbine.overhang == 5);
  CHECK(turbine.hub_height == 30);
  CHECK(setting_of(turbine, "fluid.density") == "1");
  CHECK(setting_of(turbine, "fluid.kinematic_viscosity") == "2e-05");
  CHECK(contains(turbine.account.left_out.at(0), "monopile"));
  const Polar& middle = *turbine.blade.airfoils.at(1).polar;
  CHECK(middle.at(0, 1e6).moment == within(-0.1, 1e-9));
  CHECK(middle.unsteady(1e6).pressure_time == 2);
  CHECK(setting_of(windio_with({{"components:", "assembly: {rotor_diameter: 30}\ncomponents:"}}), "hub_radius") ==
        "refused");
}

TEST_CASE("a windIO blade twists only if its matrices give the shear centre") {
  const auto root = [](const char* entries) {
    return windio_with({{"    outer_shape:", fmt::format("    structure: {{elastic_properties: {{inertia_matrix: "
                                                         "{{grid: *g, mass: [9, 9], i_plr: [2, 2]}}, "
                                                         "stiffness_matrix: {{grid: *g, K44: [4e6, 4e6], K55: [1e6, "
                                                         "1e6], K66: [1e5, 1e5]{}}}}}}}\n    outer_shape:",
                                                         entries)}})
        .mechanics.blade.stations.back();
  };
  CHECK(root("").torsion_stiffness == 0);
  CHECK(root(", K11: [1e6, 1e6], K22: [1e6, 1e6], K33: [1e9, 1e9], K34: [1e6, 1e6]").torsion_stiffness == 0);
  CHECK(root(", K11: [1e6, 1e6], K22: [1e6, 1e6]").torsion_stiffness == within(1e5, 1e-9));
  // K16 is -K11 y, and K66 has K11 y^2 beside the torsional stiffness.
  const BeamStation offset = root(", K11: [1e6, 1e6], K22: [1e6, 1e6], K16: [-1e5, -1e5]");
  CHECK(offset.torsion_stiffness == within(9e4, 1e-9));
  CHECK(offset.elastic_axis.y == within(0.1, 1e-9));
}

TEST_CASE("a HAWC2 model gives its air, speed, pitch, yaw and blades, however its bodies are turned") {
  const Turbine plain = hawc2_with({});
  CHECK(setting_of(plain, "fluid.density") == "1.1");
  CHECK(setting_of(plain, "speed") == "2 rad/s");
  CHECK(setting_of(plain, "pitch").empty());
  CHECK(plain.other_blades.empty());
  const double half = 95 * degree / 2;
  for (const std::string& turn : {std::string("eulerang 95 0 0"), std::string("axisangle 2 0 0 95"),
                                  fmt::format("eulerpar {} {} 0 0", std::cos(half), std::sin(half))}) {
    CHECK(hawc2_with({{"eulerang 90 0 0", turn}}).tilt.value_or(0) == within(5 * degree, 1e-12));
  }
  CHECK(setting_of(hawc2_with({{"eulerang 0 0 0", "eulerang 0 0 -7"}}), "pitch") == "7 deg");
  // HAWC2's z points down.
  const Turbine yawed = hawc2_with({{"inipos 0 0 0;", "inipos 3 4 0;\nbody_eulerang 0 0 20;"}});
  CHECK(setting_of(yawed, "yaw") == "-20 deg");
  CHECK(yawed.overhang.value_or(0) == within(2, 1e-12));
  CHECK(hawc2_with({{"ae_sets 1 1 1", "ae_sets 1 1 2"}}).other_blades.at(1).stations.back().chord == 0.5);
  CHECK(setting_of(hawc2_with({{"nblades 3;", "nblades 3;\ndynstall_method 1;"}}), "model.dynamic_stall") == "oye");
  CHECK(setting_of(hawc2_with({{"nblades 3;", "nblades 3;\naerocalc_method 0;"}}), "model") == "refused");
  CHECK(setting_of(hawc2_with({{"nblades 3;", "nblades 3;\nrotate_sec 0 5 0;"}}), "ignore_unknown") == "refused");
  CHECK_THROWS_WITH(hawc2_with({{"begin aero;", "begin aero;\nend;\nbegin aero;"}}), doctest::Contains("2 rotors"));
}

TEST_CASE("HAWC2's tower is that of the selected block, along the body that it names") {
  const TowerShape raised = hawc2_with({{"inipos 0 0 0", "inipos 0 0 -15"}}).tower;
  CHECK(raised.stations.front().height == 15);
  CHECK(raised.stations.back().height == 45);
  CHECK(raised.stations.back().diameter == 1);
  CHECK((raised.influence && !raised.shadow));
  const TowerShape jet = hawc2_with({{"method 3", "method 2"}}).tower;
  CHECK(jet.stations.back().diameter == 4);
  CHECK((jet.shadow && !jet.influence));
  const TowerShape none = hawc2_with({{"method 3", "method 0"}}).tower;
  CHECK_FALSE((none.shadow || none.influence));
  CHECK_THROWS_WITH(hawc2_with({{"method 3", "method 4"}}), doctest::Contains("tower_shadow_jet_2"));
}

TEST_CASE("HAWC2's st files give the beams, masses, damping and drivetrain") {
  const Mechanics found = hawc2_with({}).mechanics;
  CHECK(found.gear_ratio == 9);
  CHECK(found.generator_inertia == within(100, 1e-9));
  CHECK(found.shaft_stiffness == within(2e7, 1e-9));
  CHECK(found.nacelle_mass.value_or(0) == within(520, 1e-9));
  CHECK(found.hub_mass == within(280, 1e-9));
  CHECK(found.tower_top == 30);
  CHECK(found.tower.stations.back().flap_stiffness == within(1e10, 1e-9));
  // A uniform cantilever has omega = 3.516 sqrt(EI / (m L^4)), and 22.03 times that root for its second mode.
  CHECK(found.blade.flap.damping_ratios.at(0) == within(2e-4 * 35.16 / 2, 0.002));
  CHECK(found.blade.flap.damping_ratios.at(1) == within(2e-4 * 220.3 / 2, 0.002));
  CHECK(found.blade.edge.damping_ratios.at(0) == within(1e-4 * 70.32 / 2, 0.002));

  // The same section as a matrix about the elastic centre, 0.1 m behind the shear centre.
  const std::string classic = "10 0.1 0 0.1 0.2 0.3 0 1e10 4e9 1e-3 4e-3 2e-3 0.5 0.5 0.1 0 0.2 0";
  const std::string matrix = "10 0.1 0 0.1 0.2 0 0.2 0  2e8 0 0 0 0 0  2e8 0 0 0 2e7  1e9 0 0 0  1e7 0 0  4e7 0  1e7";
  const Mechanics full = hawc2_with({{"set 1 2;", "set 1 2;\nFPM 1;"}, {classic, matrix}, {classic, matrix}}).mechanics;
  for (const Mechanics* each : {&found, &full}) {
    const BeamStation& tip = each->blade.stations.at(1);
    CHECK(tip.flap_stiffness == within(1e7, 1e-9));
    CHECK(tip.edge_stiffness == within(4e7, 1e-9));
    CHECK(tip.torsion_stiffness == within(8e6, 1e-9));
    CHECK(tip.torsion_inertia == within(0.4, 1e-9));
    CHECK(tip.elastic_axis.y == within(-0.3, 1e-9));
    CHECK(tip.centre_of_mass.y == within(-0.1, 1e-9));
  }
  const BeamSection& built = found.blade.sections.at(1);
  for (std::size_t entry = 0; entry < 36; ++entry)
    CHECK(std::abs(built.stiffness[entry / 6][entry % 6] - full.blade.sections.at(1).stiffness[entry / 6][entry % 6]) <
          1);
  CHECK(built.origin.y == within(-0.2, 1e-9));
  CHECK(built.centre.y == within(0.1, 1e-9));
  CHECK(contains(hawc2_with({{"set 1 2", "set 1 3"}}).mechanics.blade.obstacle, "has no set 1 3"));
}

TEST_CASE("BeamDyn's files give the axis, the sections and the damping, or say why they cannot") {
  const auto blade_with = [](const Edits& edits) {
    const Scratch scratch;
    return turbine_in(write_seed(scratch, "beamdyn", edits)).mechanics.blade;
  };
  const Beam beam = blade_with({});
  REQUIRE(beam.sections.size() == 2);
  CHECK(beam.axis.front().twist == within(10 * degree, 1e-12));
  CHECK(beam.axis.back().prebend == -0.5);
  CHECK(beam.axis.back().sweep == 0.1);
  CHECK(beam.sections[1].stiffness[4][5] == 1e5);
  CHECK(norm(beam.sections[1].centre - Vec3{0.1, 0.2, 0}) < 1e-12);
  CHECK((beam.sections[1].inertia == std::array{3.0, 1.0, 4.0, -0.5}));
  CHECK((beam.damping_times == std::array{0.001, 0.002, 0.003, 0.004, 0.005, 0.006}));
  CHECK((blade_with({{"1 damp_type", "2 damp_type"}}).damping_ratios == std::vector{0.01, 0.02}));
  CHECK((blade_with({{"1 damp_type", "0 damp_type"}}).damping_ratios == std::vector{0.0}));
  for (const auto& [from, to, cause] : {std::tuple{"False UsePitchAct", "True UsePitchAct", "pitch actuator"},
                                        {"4e6 1e5", "4e6 3e5", "sections:13: the matrix must be symmetric"},
                                        {"1e5 4e5", "1e5 4e4", "positive definite"},
                                        {"0 30 0 0 0 3", "0 60 0 0 0 3", "the same along"},
                                        {"0.003", "-0.003", "negative"}}) {
    const Beam refused = blade_with({{from, to}});
    CHECK(refused.sections.empty());
    CHECK_MESSAGE(contains(refused.obstacle, cause), refused.obstacle);
  }
}

TEST_CASE("both versions of windIO give the IEA 15 MW the same sections") {
  const auto data = public_data("iea15mw");
  if (!data) return;
  const Beam first = turbine_in(*data / "windio_v1/IEA-15-240-RWT.yaml").mechanics.blade;
  const Beam second = turbine_in(*data / "windio_v2/IEA-15-240-RWT.yaml").mechanics.blade;
  REQUIRE(first.sections.size() == 26);
  for (std::size_t index = 0; index < first.sections.size(); ++index) {
    const BeamSection& one = first.sections[index];
    const BeamSection& other = second.sections.at(index);
    CHECK((one.stiffness == other.stiffness));
    CHECK((one.inertia == other.inertia));
    CHECK(norm(one.centre - other.centre) < 1e-9);
  }
  CHECK(first.axis.front().twist == within(second.axis.front().twist, 1e-6));
  CHECK(first.axis.back().prebend == within(-4, 1e-6));
}

TEST_CASE("a HAWC2 turbine runs in its own air, and under a DISCON library only with a gear ratio") {
  const Scratch scratch;
  write_seed(scratch, "hawc2_structure", {{"gearratio 9;", ""}});
  const fs::path file = scratch.write(
      "case.yaml",
      "{inflow: {speed: 8}, bodies: {t: {type: rotor, turbine: model, sections: 4}}, wake: bem, time: {end: 0.1}}");
  CHECK(Run(file).summary("/bodies/t/thrust") ==
        within(Run(file, {"fluid.density=2.2"}).summary("/bodies/t/thrust") / 2, 1e-9));
  const Settings controlled{fmt::format("bodies.t.controller={{type: discon, library: '{}'}}", governor_library())};
  CHECK(contains(refusal(file, controlled), "structure.gear_ratio"));
  CHECK_FALSE(contains(refusal(file, controlled + Settings{"bodies.t.structure.gear_ratio=9"}), "gear_ratio"));
}

// Jonkman et al. (2009), tables 2-2, 4-1, 5-1 and 9-1.
TEST_CASE("DTU's HAWC2 model of the NREL 5 MW has that turbine's published structure") {
  const auto model = public_data("nrel5mw/hawc2/NREL_5MW_reference_wind_turbine_hs2.htc");
  if (!model) return;
  const Mechanics found = turbine_in(*model).mechanics;
  CHECK(found.gear_ratio == 97);
  CHECK(found.generator_inertia == within(534.116, 1e-3));
  CHECK(found.shaft_stiffness == within(867637000, 1e-3));
  CHECK(found.shaft_damping == within(6215000, 0.02));
  CHECK(found.hub_mass == within(56780, 1e-3));
  CHECK(found.hub_inertia == within(115926, 1e-3));
  CHECK(found.nacelle_mass.value_or(0) == within(240000, 1e-3));
  CHECK(norm(found.nacelle_centre - Vec3{1.9, 0, 1.75}) < 0.01);
  CHECK(found.blade.flap.damping_ratios.at(0) == within(0.00477, 0.1));
  CHECK(found.blade.edge.damping_ratios.at(0) == within(0.00477, 0.1));
}

}  // namespace wakeloom::test
