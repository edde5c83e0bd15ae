#include "framework/core/errors.hpp"
#include "framework/files/reading.hpp"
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
  return reader_for(file, readers<BladeReader>()).read(file, {polars, readers<PolarReader>()});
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
        read_polar(scratch.write("a.csv", text), readers<PolarReader>(), 10)->at(5 * degree, 1e6);
    CHECK(found.lift == within(1, 1e-12));
    CHECK(found.drag == within(0.035, 1e-12));
  }
  const auto file = scratch.write("b.csv", "re,alpha,cl,cd\n1e5,0,0,0\n1e7,0,1,0\n");
  CHECK(read_polar(file, readers<PolarReader>(), 10)->at(0, 1e6).lift == within(0.5, 1e-12));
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
    const std::string error = error_of([&] { read_polar(file, readers<PolarReader>(), 10); });
    CHECK_MESSAGE(contains(error, cause), error);
  }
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
