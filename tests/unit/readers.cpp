#include <fmt/format.h>
#include "framework/bodies/reading.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/body.hpp"
#include "tests/support/fuzz.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

template <class Reader>
std::vector<Named<Reader>> readers() {
  std::vector<Named<Reader>> all;
  for (const std::string& name : module_names(Reader::kind)) all.push_back({name, make<Reader>(name)});
  return all;
}

Blade read_blade(const fs::path& path, const fs::path& polars = {}) {
  const TextFile file(path);
  return reader_for(file, readers<BladeReader>()).read(file, {polars, readers<PolarReader>()}).blade;
}

template <class Read>
std::string error_of(const Read& read) {
  try {
    read();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

constexpr const char* airfoil = R"(! made up
"default" InterpOrd
@"shape.txt" NumCoords
2 NumTabs
1.0 Re ! millions
False InclUAdata
2 NumAlf
! alpha cd cl
-10 0.01 -1.0
 10 0.01  1.0
4.0 Re
2 NumAlf
-10 0.01 -2.0
 10 0.01  2.0
)";

fs::path write_deck(const Scratch& scratch, const std::string& table_mode, const std::string& nodes) {
  scratch.write("my foils/a.dat", airfoil);
  scratch.write("blade.dat", "---\ntitle\n===\n" + nodes + R"( NumBlNds - count
BlSpn BlCrvAC BlSwpAC BlTwist BlChord BlAFID
(m) (m) (m) (deg) (m) (-)
0 0 0 10 2 1
1.0D+01 -0.5 0.25 1 1 1

! a spare row
11 0 0 0 1 1
)");
  return scratch.write("primary.dat", table_mode + " AFTabMod\n1 InCol_Alfa\n3 InCol_Cl\n2 InCol_Cd\n1 NumAFfiles\n" +
                                          "\"my foils\\a.dat\" AFNames\n\"blade.dat\" ADBlFile(1)\n");
}

}  // namespace

TEST_CASE("a polar table reads the same however it was saved") {
  const Scratch scratch;
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string("alpha\tcl\tcd\r\n-10\t-0.5\t0.02\r\n10\t1.5\t0.04\r\n")) wide += {letter, '\0'};
  for (const std::string& text : std::vector<std::string>{
           "alpha,cl,cd\n-10,-0.5,0.02\n10,1.5,0.04",
           "\xEF\xBB\xBFMy airfoil;;\r\n\r\nAoA [\xC2\xB0];CL;CD\r\n10;1,5;0,04\r\n;;\r\n-10;-0,5;0,02\r\n",
           "# alpha (deg)  cd cl cm\r -10  2.0D-02 -.5 0\r# stall\r +10 4e-2 1.5 0 ! clean\r",
           "\"Alpha (\xB0)\",\"Cl\",\"Cd\"\n\"-10\",\"-0,5\",\"0,02\"\n\"10\",\"1,5\",\"0,04\"\n",
           "alpha,cl,cd\n(rad),(-),(-)\n-0.17453292519943295,-0.5,0.02\n0.17453292519943295,1.5,0.04\n",
           "alpha;cl;cd\ndeg;-;-\n-10;-0,5;0,02\n10;1,5;0,04\n", wide}) {
    CAPTURE(text);
    const Coefficients found =
        read_polar({scratch.write("a.csv", text)}, readers<PolarReader>(), 10)->at(5 * degree, 1e6);
    CHECK(found.lift == within(1, 1e-12));
    CHECK(found.drag == within(0.035, 1e-12));
  }
  const auto file = scratch.write("b.csv", "re,alpha,cl,cd\n1e5,0,0,0\n1e7,0,1,0\n");
  CHECK(read_polar({file}, readers<PolarReader>(), 10)->at(0, 1e6).lift == within(0.5, 1e-12));
}

TEST_CASE("a polar table that could be misread is refused with the cause") {
  const Scratch scratch;
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"alpha,cl\n0,1\n", "a.csv:1: the header has no column named cd"},
           {"alpha,cl,cd\n0,1,0\n5,x,0\n", "a.csv:3: cl is \"x\""},
           {"alpha,cl,cd\n0,1,0\n5,,0\n", "a.csv:3: the cl cell is empty"},
           {"alpha,cl,cd\n0,0,5,0,01\n", "a.csv:2: this row has 5 cells"},
           {"alpha,cl,cd\n0,1,0\n0,2,0\n", "a.csv:3: line 2 has other values"},
           {"alpha,cl,cd\n-0.1,-0.6,0\n0.2,1.2,0\n", "radians"},
           {"alpha [grad],cl,cd\n0,1,0\n", "\"grad\" is not a unit"},
           {"0 1 0\n5 1 0\n", "not a known format"},
           {"", "empty"}}) {
    const fs::path file = scratch.write("a.csv", text);
    const std::string error = error_of([&] { read_polar({file}, readers<PolarReader>(), 10); });
    CHECK_MESSAGE(contains(error, cause), error);
  }
}

TEST_CASE("each program's polar format gives the same airfoil") {
  const Scratch scratch;
  const std::string rows = "-10 -0.5 0.02 -0.1\n10 1.5 0.04 -0.3\n";
  std::string unused;
  for (int line = 0; line < 8; ++line) unused += "0 unused\n";
  // NOLINTBEGIN(bugprone-suspicious-missing-comma)
  for (const std::string& text : std::vector<std::string>{
           " XFOIL\n Calculated polar for: a\n Mach = 0.000 Re = 1.000 e 6 Ncrit = 9\n alpha CL CD CDp CM Top_Xtr\n "
           "----- --\n"
           "10 1.4 0.04 0 0 1\n-10 -0.5 0.02 0 -0.1 1\n10 1.5 0.04 0 -0.3 1\n",
           "Xfoil polar. Reynolds number fixed\nReynolds "
           "number,500000\n\nAlpha,Cl,Cd,Cdp,Cm\n-10,-0.5,0.02,0,-0.1\n10,1.5,0.04,0,-0.3\n",
           fmt::format("! made up\nformat 1\nReynolds_Nr 1E+06\n{}\nReynolds_Nr 2E+06\n0 0 0 0\n", rows),
           fmt::format("Title: a\nReverse Camber Direction: 0\nReynolds Number: 1e6\nBV: 1\nAOA (deg) CL CD Cm25\n{}",
                       rows),
           "a\n1e6\n0\n-0.17453292519943295 -0.5 0.02 -0.1\n0.17453292519943295 1.5 0.04 -0.3\n",
           fmt::format("a\n1e6\n0\n{}", rows),
           fmt::format("a\nb\n2 tables\n0.5 1 IDs\n0\n0\n{}-10 0 0 0 -0.5 0.02 -0.1\n10 0 0 0 1.5 0.04 -0.3\n", unused),
           fmt::format("a\nb\nc\n1 tables\n1 Re\n{}{}EOT\n", unused, rows), fmt::format("2 NumAlf\n{}", rows),
           "Reynolds_Nr 1e6\n-10,0 -0,5 0,02 -0,1\n10,0 1,5 0,04 -0,3\n",
           "Xfoil polar;;;\nReynolds number;500000;;\nCm;Alpha;Cl;Cd\n-0,1;-10;-0,5;0,02\n-0,3;10;1,5;0,04\n",
           "alpha;cm;cl;cd\n\x96"
           "10;-0,1;-0,5;0,02\n10;-0,3;1,5;0,04\n"}) {
    CAPTURE(text);
    const Coefficients found =
        read_polar({scratch.write("a.dat", text)}, readers<PolarReader>(), 10)->at(5 * degree, 1e6);
    CHECK(found.lift == within(1, 1e-12));
    CHECK(found.drag == within(0.035, 1e-12));
    CHECK(found.moment == within(-0.25, 1e-12));
  }
  // NOLINTEND(bugprone-suspicious-missing-comma)
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"Reynolds_Nr 1e6\n0 0 0 0\nx 1 0 0\n9 1 0 0\n", "a.dat:3: expected a row"},
           {"Reynolds_Nr 1e6\n0 0 0 0\n5 1 0\n", "a.dat:3: this row has 3 numbers"},
           {"format 2\nReynolds_Nr 1e6\n0 0\n", "only format 1"},
           {"Reynolds_Nr 1e6\n0 0 0\nReynolds_Nr 1e6\n0 0 0\n", "of its own"}}) {
    const fs::path file = scratch.write("a.dat", text);
    const std::string error = error_of([&] { read_polar({file}, readers<PolarReader>(), 10); });
    CHECK_MESSAGE(contains(error, cause), error);
  }
}

// One rotor in four formats: 2 blades of 10 m on a hub of 1 m, coned by 3 and tilted by 5 degrees, 30 m up.
std::vector<fs::path> write_turbines(const Scratch& scratch) {
  scratch.write("fast/Foils/A.dat", "1 NumTabs\n1 Re\n2 NumAlf\n-10 -0.5 0.02 0\n10 1.5 0.04 0\n");
  scratch.write(
      "fast/blade.dat",
      "-\n-\n-\n2 NumBlNds\nBlSpn BlCrvAC BlSwpAC BlTwist BlChord BlAFID\n-\n0 0 0 10 2 1\n10 -0.5 0 0 1 1\n");
  scratch.write(
      "fast/ed.dat",
      "2 NumBl\n11 TipRad\n1 HubRad\n-3 PreCone(1)\n-5 ShftTilt\n-2.00764 OverHang\n29 TowerHt\n0.825023 Twr2Shft\n");
  const fs::path primary = scratch.write(
      "fast/ad.dat", "0 TwrPotent\nFalse TwrShadow\n1 NumAFfiles\n\"foils\\a.dat\"\n\"blade.dat\" ADBlFile(1)\n");
  scratch.write("h2/data/ae.txt", "1\n1 2\n0 2 20 1\n10.01 1 20 1 ; tip\n");
  scratch.write("h2/data/pc.txt", "1\n2\n1 2 10\n-10 -1 0.02 0\n10 1 0.04 0\n2 2 30\n-10 0 0.02 0\n10 2 0.04 0\n");
  const auto body = [](const char* name, const char* root, const char* tip) {
    return fmt::format(
        "begin main_body;\nname {};\nbegin c2_def;\nnsec 2;\nsec 1 {};\nsec 2 {};\nend c2_def;\nend main_body;\n", name,
        root, tip);
  };
  const auto joint = [](const char* first, const char* second, const char* turns) {
    return fmt::format("begin relative;\nmbdy1 {} last;\nmbdy2 {} 0;\n{}end relative;\n", first, second, turns);
  };
  scratch.write("h2/htc/bodies.inc", body("tower", "0 0 0 0", "0 0 -29.825023 0") +
                                         body("shaft", "0 0 0 0", "0 0 2.00764 0") + body("hub", "0 0 0 0", "0 0 1 0") +
                                         body("blade", "-0.492404 0.086824 0 -10", "-0.25 -0.5 10 0"));
  const fs::path htc = scratch.write(
      "h2/htc/a.htc",
      fmt::format("begin new_htc_structure;\ncontinue_in_file ./htc/bodies.inc;\nbegin orientation;\nbegin base;\nmbdy "
                  "tower;\ninipos 0 0 0;\nend base;\n{}{}{}"
                  "end orientation;\nend new_htc_structure;\nbegin aero;\nnblades 2;\nhub_vec shaft -3;\nlink 1 "
                  "mbdy_c2_def Blade;\n"
                  "ae_filename ./data/ae.txt;\npc_filename ./data/pc.txt;\nae_sets 1 1;\nend aero;\nexit;\nnotes\n",
                  joint("tower", "shaft", "mbdy2_eulerang 95 0 0;\n"),
                  joint("shaft", "hub", "mbdy2_eulerang -90 180 0;\nmbdy2_eulerang 3 0 0;\n"),
                  joint("hub", "blade", "")));
  scratch.write("foils.yaml", R"(
- name: a
  polars: [{configuration: clean, re_sets: [{re: 1e6, cl: {grid: &a [-10, 10], values: [-1, 1]}, cd: &d {grid: *a, values: [0.02, 0.04]}}]},
           {configuration: flap, re_sets: [{re: 1e6, cl: {grid: *a, values: [1, 3]}, cd: *d}]}])");
  const fs::path windio = scratch.write("io.yaml", R"(
assembly: {number_of_blades: 2, hub_height: 30}
components:
  blade:
    reference_axis: {x: {grid: &g [0, 1], values: [0, -0.5]}, y: {grid: *g, values: [0, 0]}, z: {grid: *g, values: [0, 10]}}
    outer_shape:
      chord: {grid: *g, values: [2, 1]}
      twist: {grid: *g, values: [10, 0]}
      section_offset_y: {grid: *g, values: [0.5, 0.25]}
      airfoils: [{name: a, spanwise_position: 0, configuration: [clean, flap], weight: [0.75, 0.25]}]
  hub: {diameter: 2, cone_angle: 3}
  drivetrain: {outer_shape: {uptilt: 5, overhang: 2}}
airfoils: !include foils.yaml)");
  return {primary, scratch.write("a.fst", "\"fast/ed.dat\" EDFile\n\"fast/ad.dat\" AeroFile\n"), htc, windio};
}

TEST_CASE("a turbine is the same in every format, and keys override it") {
  const Scratch scratch;
  for (const fs::path& path : write_turbines(scratch)) {
    CAPTURE(path);
    const TextFile file(path);
    const Turbine turbine = reader_for(file, readers<BladeReader>()).read(file, {{}, {}, true});
    CHECK(turbine.blades == 2);
    for (const auto& [found, expected] : {std::pair{turbine.hub_radius, 1.0},
                                          {turbine.cone, 3 * degree},
                                          {turbine.tilt, 5 * degree},
                                          {turbine.hub_height, 30.0},
                                          {turbine.overhang, 2.0}}) {
      CHECK(found.value_or(0) == within(expected, 1e-5));
    }
    const Station& root = turbine.blade.stations.front();
    CHECK(root.twist == within(10 * degree, 1e-9));
    CHECK(std::hypot(root.prebend, root.sweep) < 1e-5);
    CHECK(turbine.blade.stations.back().prebend == within(-0.5, 1e-9));
    CHECK(turbine.blade.airfoils.front().polar->at(5 * degree, 1e6).lift == within(1, 1e-9));

    Pose pose;
    make<Body>(
        fmt::format("{{type: rotor, speed: 1, turbine: '{}', blades: 4, cone: 0 deg, tilt: 0 deg}}", path.string()))
        ->place(0, {}, pose);
    CHECK(pose.blades == 4);
    CHECK(norm(pose.edges[pose.panels].quarter_chord - Vec3{-0.5, 0, 41}) < 1e-4);
  }
  fs::remove(scratch.path() / "fast/ed.dat");
  CHECK(contains(error_of([&] {
                   make<Body>(
                       fmt::format("{{type: rotor, speed: 1, turbine: '{}/fast/ad.dat'}}", scratch.path().string()));
                 }),
                 "ElastoDyn"));
  scratch.write("h2/data/ae.txt", "1\n1 3\n0 2 20 1\n10 1 20 1\n");
  CHECK(contains(error_of([&] { read_blade(scratch.path() / "h2/htc/a.htc"); }), "check its counts"));
  CHECK(contains(error_of([&] { read_blade(scratch.write("self.htc", "continue_in_file self.htc;\n")); }),
                 "name itself"));
  CHECK(contains(error_of([&] { read_blade(scratch.write("self.yaml", "components: !include self.yaml\n")); }),
                 "include itself"));
}

TEST_CASE("the fuzzers' seeds are read, and what they have found is refused or read without harm") {
  int count = 0;
  for (const auto& entry : fs::recursive_directory_iterator(source_folder() / "tests/fuzz/inputs")) {
    if (!entry.is_regular_file()) continue;
    CAPTURE(entry.path());
    const bool taken = feed(entry.path().parent_path().filename(), read_file(entry.path()));
    CHECK((taken || entry.path().filename().string().starts_with("found_")));
    ++count;
  }
  CHECK(count > 20);
}

TEST_CASE("the public polars and blades load unchanged") {
  const auto data = public_data("");
  if (!data) return;
  int count = 0;
  for (const char* folder :
       {"user_formats/aerodyn13", "user_formats/aerodyn15", "user_formats/qblade", "user_formats/airfoiltools",
        "user_formats/cactus", "user_formats/ccblade", "user_formats/xfoil", "user_formats/xflr5", "mexico/polars",
        "unh_rvat/polars", "apc_propeller/polars"}) {
    for (const auto& entry : fs::directory_iterator(*data / folder)) {
      const std::string name = entry.path().filename().string();
      if (contains(name, "_bld") || contains(name, "cylinder")) continue;
      CAPTURE(name);
      const AttachedFlow attached = read_polar({entry.path()}, readers<PolarReader>(), 10)->attached(1e6);
      CHECK(attached.lift_slope > 4);  // which a wrong unit or column would not give
      CHECK(attached.lift_slope < 14);
      CHECK(attached.zero_lift_drag < 0.15);
      ++count;
    }
  }
  CHECK(count >= 38);
  CHECK(read_blade(*data / "user_formats/hawc2/HAWC2_ae.dat", *data / "user_formats/hawc2/HAWC2_pc.dat")
            .stations.size() == 40);
  CHECK(read_blade(*data / "nrel_phase_vi/Test10_AD15.ipt").stations.back().span == within(4.597, 0.01));
  const Scratch scratch;
  for (int number = 1; number <= 8; ++number) scratch.write(fmt::format("{}.csv", number), "alpha,cl,cd\n0,1,0\n");
  CHECK(read_blade(*data / "user_formats/aerodyn15/FASTIn_AD15_bld.dat", scratch.path()).stations.size() == 19);
}

TEST_CASE("a blade table finds its polars by name") {
  const Scratch scratch;
  scratch.write("polars/root.csv", "alpha,cl,cd\n0,0.2,1\n");
  scratch.write("polars/root.dat", "not this one");
  scratch.write("polars/tip.txt", "alpha cl cd\n0 1 0\n");
  const std::string rows = "r_mm,Chord,Twist (deg),Airfoil\n3000,0.1,0,tip\n1000,0.3,20,root\n2000,0.2,5,\n";
  const Blade blade = read_blade(scratch.write("blade.csv", rows), scratch.path() / "polars");
  REQUIRE(blade.stations.size() == 3);
  CHECK(blade.stations[1].span == 2);
  CHECK(blade.stations[0].twist == within(20 * degree, 1e-12));
  CHECK_FALSE(blade.measured_from_root);
  REQUIRE(blade.airfoils.size() == 2);
  CHECK(blade.airfoils[0].polar->at(1, 1).lift == within(0.2, 1e-12));
  const std::string error =
      error_of([&] { read_blade(scratch.write("blade.csv", rows + "4000,0.1,0,tpi\n"), scratch.path() / "polars"); });
  CHECK(contains(error, "blade.csv:5: "));
  CHECK(contains(error, "did you mean \"tip\"?"));
}

TEST_CASE("an AeroDyn deck is read by its names, columns and counts") {
  const Scratch scratch;
  const Blade blade = read_blade(write_deck(scratch, "2", "2"));
  REQUIRE(blade.stations.size() == 2);
  CHECK(blade.measured_from_root);
  CHECK(blade.stations[1].span == 10);
  CHECK(blade.stations[1].prebend == -0.5);
  CHECK(blade.stations[1].sweep == 0.25);
  CHECK(blade.airfoils[0].polar->at(10 * degree, 2e6).lift == within(1.5, 1e-12));
  CHECK(read_blade(write_deck(scratch, "1", "2")).airfoils[0].polar->at(10 * degree, 2e6).lift == within(1, 1e-12));
  CHECK(
      contains(error_of([&] { read_blade(write_deck(scratch, "1", "4")); }), "blade.dat:4: NumBlNds is 4, but only 3"));
  CHECK(contains(error_of([&] { read_blade(write_deck(scratch, "3", "2")); }), "primary.dat:1: "));
  CHECK(contains(error_of([&] { read_blade(scratch.path() / "blade.dat"); }), "primary file"));
}

TEST_CASE("the shipped IEA 15 MW has the shape of its makers' AeroDyn deck") {
  const auto deck = public_data("iea15mw/openfast/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile_AeroDyn15.dat");
  if (!deck) return;
  const BladeLayout theirs = lay_out(read_blade(*deck), 12);
  const BladeLayout ours = lay_out(read_blade(shipped("iea15mw/blade.csv"), shipped("iea15mw/polars")), 12);
  for (std::size_t panel = 2; panel < 11; ++panel) {
    const Station& station = ours.panels[panel].control;
    CHECK(station.span == within(theirs.panels[panel].control.span + 3.97, 1e-4));
    CHECK(station.chord == within(theirs.panels[panel].control.chord, 0.005));
    CHECK(std::abs(station.twist - theirs.panels[panel].control.twist) < 0.06 * degree);
    if (station.span < 30) continue;  // inboard, the deck puts the aerodynamic centre behind the quarter chord
    CHECK(std::abs(station.prebend - theirs.panels[panel].control.prebend) < 0.05);
    CHECK(std::abs(station.sweep - theirs.panels[panel].control.sweep) < 0.05);
  }
}

}  // namespace wakeloom::test
