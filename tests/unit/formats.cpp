#include <fmt/format.h>
#include "framework/interfaces/body.hpp"
#include "tests/support/fuzz.hpp"
#include "tests/support/readers.hpp"

namespace wakeloom::test {
namespace {

constexpr const char* qblade_polar = R"(---QBlade Multi RE Polar File---
a_Polar   POLARNAME  - the polar name
1   ISDECOMPOSED - is the polar decomposed
REYNOLDS   1.0000E+05  1.0000E+07 - the list of Reynolds numbers

AOA CL CD CM CL_ATT CL_SEP F_ST CL CD CM CL_ATT CL_SEP F_ST
-10 -1 0.02 -0.1 9 9 9 0 0.02 -0.1 9 9 9
10 1 0.04 -0.3 9 9 9 2 0.04 -0.3 9 9 9
)";

constexpr const char* qblade_blade = R"(HAWT ROTORTYPE - the rotor type
2 NUMBLADES - number of blades
POS_[m] CHORD_[m] TWIST_[deg] OFFSET_X_[m] OFFSET_Y_[m] P_AXIS [-] POLAR_FILE
1 2 30 0 0 0.5 Polars/a.plr
11 1 0 0.2 -0.5 0.25 Polars/a.plr
)";

constexpr const char* qblade_turbine = R"(Aero/a.bld BLADEFILE - the path
0 TURBTYPE
4 NUMBLADES
0 ROTORCONFIG
1 ROTATIONALDIR
2 OVERHANG
30 SHAFTTILT
3 ROTORCONE
29 TOWERHEIGHT
0.5 TOWERTOPRAD
1 TOWERBOTRAD
1 DYNSTALLTYPE
true TOWERSHADOW
0.7 TOWERDRAG
   STRUCTURALFILE - the input file (leave blank if unused)
)";

constexpr const char* qprop_propeller = R"(Made up
 3  4.1 ! blades
 0.4 6
 -0.4 1.2
 0.02 0.05 0.01 0.4
 1e5 -0.5
 0.0254 0.01 1
 0.01 0 2
# r chord beta
 1 2 28
 4 1 8 0.6
)";

}  // namespace

TEST_CASE("QBlade's, Flex's and turbinesFoam's polars give the same airfoil") {
  const Scratch scratch;
  scratch.write("b_cl", "// cl\n(-10 -1 0)\n(10 1 2)\n");
  scratch.write("b_cd", "(-10 0.02 0.02)\n(0 0.03 0.03)\n(10 0.04 0.04)\n");
  scratch.write("b_cm", "(-10 -0.1 -0.1)\n(10 -0.3 -0.3)\n");
  for (const auto& [name, text] :
       {std::pair{"a.plr", qblade_polar},
        {"a.pro", "A set\n1\n18\n2\nAOA Cl Cd Cm\n-10 -0.5 0.02 -0.1\n10 1.5 0.04 -0.3"},
        {"a", "// Re = 1e6\n// (alpha_deg cl cd cm)\n(-10 -0.5 0.02 -0.1)\n(10 1.5 0.04 -0.3) // stall\n"},
        {"b_Re", "1e5 1e7\n"}}) {
    CAPTURE(name);
    const Coefficients found = polar_in(scratch.write(name, text))->at(5 * degree, 1e6);
    CHECK(found.lift == within(1, 1e-12));
    CHECK(found.drag == within(0.035, 1e-12));
    CHECK(found.moment == within(-0.25, 1e-12));
  }
  CHECK_THROWS_WITH(polar_in(scratch.write("a.plr", replaced_once(qblade_polar, "1.0000E+07", ""))),
                    doctest::Contains("lists 1 Reynolds"));
  CHECK_THROWS_WITH(polar_in(scratch.write("a", "(0 1 0)\n(5 x 0)\n")), doctest::Contains("a:2: expected one row"));
}

TEST_CASE("a blade takes a set of Flex profiles by its thickness") {
  const Scratch scratch;
  const fs::path set = scratch.write("set.pro", "A set\n2\n10 30\n1\nthin\n0 1 0.01 0\nthick\n0 2 0.05 0\n");
  const Blade blade =
      turbine_in(scratch.write("b.csv", "r,chord,twist,t/c [%]\n1,1,9,25\n9,1,2,10\n"), false, set).blade;
  CHECK(blade.airfoils.front().polar->at(0, 1e6).lift == within(1.75, 1e-12));
  CHECK(blade.airfoils.back().polar->at(0, 1e6).lift == within(1, 1e-12));
  CHECK_THROWS_WITH(polar_in(set), doctest::Contains("blade.polars"));
}

TEST_CASE("a QBlade turbine is read with its blade, and a structural model replaces its geometry") {
  const Scratch scratch;
  scratch.write("Aero/Polars/a.plr", qblade_polar);
  scratch.write("Aero/a.bld", qblade_blade);
  const Turbine turbine = turbine_in(scratch.write("a.trb", qblade_turbine));
  CHECK(turbine.blades == 4);
  CHECK_FALSE(turbine.blade.measured_from_root);
  // The quarter chord lies 0.5 m ahead of the axis, on a chord whose nose points 30 degrees upwind.
  CHECK(turbine.blade.stations[0].prebend == within(-0.25, 1e-12));
  CHECK(turbine.blade.stations[0].sweep == within(-std::sqrt(3.0) / 4, 1e-12));
  CHECK(turbine.blade.stations[1].prebend == -0.5);
  CHECK(turbine.blade.stations[1].sweep == 0.2);
  CHECK(turbine.hub_height.value_or(0) == within(30, 1e-12));
  CHECK(turbine.overhang.value_or(0) == within(std::sqrt(3.0), 1e-12));
  CHECK(turbine.tower.stations.at(1).diameter == 1);
  CHECK(turbine.tower.shadow);
  CHECK(setting_of(turbine, "rotation") == "counterclockwise");
  CHECK(setting_of(turbine, "model.dynamic_stall") == "oye");

  Pose pose;
  make<Body>(fmt::format("{{type: rotor, speed: 1, blade: {{file: '{}/Aero/a.bld'}}}}", scratch.path().string()))
      ->place(0, {}, pose);
  CHECK(pose.blades == 2);

  scratch.write(
      "a.str", "2.5 PRECONE\n0 SHFTTILT\n5 OVERHANG\n2 TWR2SHFT\n40 TWRHEIGHT\n97 GBRATIO\n3 NUMBLD\n1 ERRORPITCH_2\n");
  const Turbine flexible = turbine_in(scratch.write(
      "a.trb", replaced_once(replaced_once(qblade_turbine, "   STR", "a.str STR"), "0 ROTORCONFIG", "1 ROTORCONFIG")));
  CHECK(flexible.hub_height == 42);
  CHECK(flexible.overhang == -5);
  CHECK(flexible.mechanics.gear_ratio == 97);
  CHECK(setting_of(flexible, "pitch_offsets") == "[0 deg, 1 deg, 0 deg]");
  CHECK(setting_of(flexible, "tower") == "refused");
  CHECK_THROWS_WITH(turbine_in(scratch.write("v.bld", replaced_once(qblade_blade, "HAWT", "VAWT"))),
                    doctest::Contains("cross_flow_rotor"));
}

TEST_CASE("a QPROP propeller has its scales, its number of blades and its airfoils") {
  const Scratch scratch;
  const fs::path file = scratch.write("a.prop", qprop_propeller);
  const Blade blade = turbine_in(file, false).blade;
  CHECK(blade.stations[1].span == within(0.1116, 1e-12));
  CHECK(blade.stations[1].chord == within(0.01, 1e-12));
  CHECK(blade.stations[1].twist == within(10 * degree, 1e-12));
  const Polar& root = *blade.airfoils[0].polar;
  CHECK(root.at(0.1, 3e5).lift == within(1, 1e-9));
  CHECK(root.at(0.1, 3e5).drag == within((0.02 + 0.05 * 0.36) / std::sqrt(3.0), 0.01));
  CHECK(root.at(-0.1, 1e5).drag == within(0.02 + 0.01 * 0.36, 0.001));
  CHECK(root.at(20 * degree, 1e5).lift == within(1.2 * std::cos(20 * degree - 0.4 / 6), 1e-9));
  CHECK(root.at(20 * degree, 1e5).drag > 2 * square(std::sin(20 * degree)));
  CHECK(blade.airfoils[1].polar->at(0, 1e5).lift == within(0.6, 1e-9));
  Pose pose;
  make<Body>(fmt::format("{{type: propeller, speed: 1, blade: {{file: '{}'}}}}", file.string()))->place(0, {}, pose);
  CHECK(pose.blades == 3);
}

// Anything but an InputError fails the test; the sanitizers see the rest.
TEST_CASE("damaged copies of the seeds of these formats are refused or read without harm") {
  std::mt19937 engine(11);
  const std::array<std::string, 10> words{"", "0", "-1", "1e300", "99999999", "\n", " ", ",", "1e-300", "\xFF"};
  int refused = 0;
  for (const char* seed : {"polar/qblade", "polar/flex", "polar/turbinesfoam", "polar/table", "turbine/qblade",
                           "turbine/qprop", "turbine/hawc2_structure", "turbine/windio_thickness", "field/bladed"}) {
    const std::string whole = read_file(source_folder() / "tests/fuzz/inputs" / seed);
    for (int trial = 0; trial < 120; ++trial) {
      std::string bytes = whole;
      for (int change = trial % 3; change >= 0; --change)
        bytes.replace(engine() % bytes.size(), engine() % 3, words[engine() % words.size()]);
      CAPTURE(bytes);
      refused += feed(fs::path(seed).parent_path(), bytes) ? 0 : 1;
    }
  }
  CHECK(refused > 200);
  CHECK(refused < 1000);
}

}  // namespace wakeloom::test
