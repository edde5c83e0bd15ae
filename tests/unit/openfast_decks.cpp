#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>

#include "framework/files/airfoil_info.hpp"
#include "framework/interfaces/body.hpp"
#include "framework/interfaces/tower.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// A made-up turbine of 24 m. Each test changes some lines, and compares with a case whose keys say the same.
class SmallDeck {
 public:
  SmallDeck& change(const std::string& file, const std::string& from, const std::string& to) {
    REQUIRE_MESSAGE(contains(files_.at(file), from), from);
    boost::replace_first(files_.at(file), from, to);
    return *this;
  }
  SmallDeck& add(const std::string& file, const std::string& text) {
    files_[file] = text;
    return *this;
  }
  [[nodiscard]] const std::string& text(const std::string& file) const { return files_.at(file); }

  [[nodiscard]] fs::path write() const {
    for (const auto& [name, text] : files_) scratch_.write(name, text);
    return scratch_.path() / "case.yaml";
  }
  [[nodiscard]] double result(const Settings& settings = {}, const std::string& name = "power") const {
    return Run(write(), settings, 1).summary("/bodies/t/" + name);
  }
  [[nodiscard]] Columns loads(const Settings& settings = {}) const {
    return Run(write(), settings, 1).table("loads_t.csv");
  }
  [[nodiscard]] std::string refused(const Settings& settings = {}) const { return refusal(write(), settings); }

 private:
  Scratch scratch_;
  std::map<std::string, std::string> files_{
      {"case.yaml",
       "bodies: {t: {type: rotor, turbine: a.fst, sections: 8}}\ninflow: {speed: 7}\nwake: bem\ntime: {end: "
       "1.5}\noutput: {report: false, checkpoint: {write: false}}\n"},
      {"a.fst",
       "---\nSmall MHK or wind turbine\n60 TMax\n0.01 DT\n1 NRotors\n1 CompElast\n1 CompInflow\n2 CompAero\n1 "
       "CompServo\n0 CompHydro\n0 MHK\n"
       "F MirrorRotor\n1.225 AirDens\n1020 WtrDens\n1.464e-5 KinVisc\n60 WtrDpth\n\"ed.dat\" EDFile\n\"bd.dat\" "
       "BDBldFile(1)\n"
       "\"wind.dat\" InflowFile\n\"ad.dat\" AeroFile\n\"servo.dat\" ServoFile\n"},
      {"ad.dat",
       "0 TwrPotent\n0 TwrShadow\ndefault AirDens\nTrue TipLoss\n1 InCol_Alfa\n1 NumAFfiles\n\"foil.dat\"\nTrue "
       "UseBlCm\n"
       "\"blade.dat\" ADBlFile(1)\n\"blade.dat\" ADBlFile(2)\n\"blade.dat\" ADBlFile(3)\n2 NumTwrNds\nTwrElev TwrDiam "
       "TwrCd TwrTI\n-\n0 1.6 0.8 0.2\n24 1.6 0.8 0.2\n"},
      {"blade.dat",
       "3 NumBlNds\nBlSpn BlCrvAC BlSwpAC BlCrvAng BlTwist BlChord BlAFID\n-\n0 0 0 0 16 1.2 1\n5 0 0 0 4 0.8 1\n11 0 "
       "0 0 0 0.4 1\n"},
      {"foil.dat",
       "1 InterpOrd\n@\"absent.txt\" NumCoords\n1 NumTabs\n1 Re\nTrue InclUAdata\ndefault T_f0\n7 NumAlf\n"
       "-180 0 0.1\n-12 -1 0.02\n0 0.3 0.01\n10 1.3 0.02\n16 1.4 0.06\n30 0.9 0.5\n180 0 0.1\n"},
      {"ed.dat",
       "True FlapDOF1\nTrue FlapDOF2\nTrue EdgeDOF\nFalse TeetDOF\nFalse DrTrDOF\nTrue GenDOF\nTrue TwFADOF1\nFalse "
       "TwFADOF2\nTrue TwSSDOF1\nFalse TwSSDOF2\n"
       "2 BlPitch(1)\n2 BlPitch(2)\n2 BlPitch(3)\n0 Azimuth\n40 RotSpeed\n0 NacYaw\n0 TTDspFA\n0 PtfmPitch\n3 "
       "NumBl\n12 TipRad\n1 HubRad\n"
       "-2 PreCone(1)\n-2 PreCone(2)\n-2 PreCone(3)\n0 HubCM\n-2 OverHang\n0 ShftTilt\n0 NacCMxn\n0 NacCMyn\n0 "
       "NacCMzn\n1 Twr2Shft\n24 TowerHt\n"
       "0 TowerBsHt\n0 TipMass(1)\n500 HubMass\n200 HubIner\n3 GenIner\n4000 NacMass\n0 YawBrMass\n\"beam.dat\" "
       "BldFile(1)\n\"beam.dat\" BldFile(2)\n100 GBoxEff\n"
       "10 GBRatio\n\"tower.dat\" TwrFile\n"},
      {"beam.dat",
       "1 NBlInpSt\n1 BldFlDmp1\n1 BldFlDmp2\n1 BldEdDmp1\n1 FlStTunr1\n1 FlStTunr2\n1 AdjBlMs\n1 AdjFlSt\n1 AdjEdSt\n"
       "BlFract StrcTwst BMassDen FlpStff EdgStff\n-\n0 0 30 5e6 2e7\n"},
      {"tower.dat",
       "1 NTwInpSt\n1 TwrFADmp(1)\n1 TwrFADmp(2)\n1 TwrSSDmp(1)\n1 TwrSSDmp(2)\n1 FAStTunr(1)\n1 FAStTunr(2)\n1 "
       "SSStTunr(1)\n1 SSStTunr(2)\n"
       "1 AdjTwMa\n1 AdjFASt\n1 AdjSSSt\nHtFract TMassDen TwFAStif TwSSStif\n-\n0 300 2e9 2e9\n"},
      {"wind.dat",
       "1 WindType\n0 PropagationDir\n0 VFlowAng\n9 HWindSpeed\n30 RefHt\n0.15 PLexp\n\"gust.wnd\" Filename_Uni\n20 "
       "RefHt_Uni\n50 RefLength\n"},
      {"speed.txt", "40\n"},
      {"servo.dat", fmt::format("default DT\n5 PCMode\n9999 TPitManS(1)\n5 VSContrl\n90 GenEff\n\"{}\" "
                                "DLL_FileName\n\"speed.txt\" DLL_InFile\n"
                                "0.025 DLL_DT\n",
                                governor_library())}};
};

const std::string of_rotor = "bodies.t.";

}  // namespace

TEST_CASE("a deck's settings give what the case's keys for them give") {
  struct Pair {
    const char* file;
    const char* from;
    const char* to;
    Settings keys;
    Settings common{};
  };
  const Settings flexible{of_rotor + "structure=modal"};
  const Settings stalled{"inflow.speed=14", of_rotor + "yaw=30 deg"};
  for (const Pair& pair : std::vector<Pair>{
           {"a.fst", "1.225 AirDens", "0.9 AirDens", {"fluid.density=0.9"}},
           {"ad.dat", "default AirDens", "1.1 AirDens", {"fluid.density=1.1"}},
           {"a.fst", "0 MHK", "1 MHK", {"fluid.density=1020"}},
           {"a.fst",
            "F Mirror",
            "T Mirror",
            {of_rotor + "rotation=counterclockwise"},
            {of_rotor + "yaw=20 deg", "inflow={type: power_law, speed: 7}"}},
           {"ed.dat", "40 RotSpeed", "33 RotSpeed", {of_rotor + "speed=33 rpm", of_rotor + "pitch=2 deg"}},
           {"ed.dat", "2 BlPitch(2)", "5 BlPitch(2)", {of_rotor + "pitch_offsets=[0 deg, 3 deg, 0 deg]"}},
           {"ed.dat", "0 NacYaw", "25 NacYaw", {of_rotor + "yaw=25 deg"}},
           {"ed.dat", "0 NacYaw", "25 NacelleYaw", {of_rotor + "yaw=25 deg"}},
           {"ed.dat", "0 Azimuth", "50 Azimuth", {of_rotor + "azimuth=50 deg"}},
           {"ed.dat", "0 PtfmPitch", "8 PtfmPitch", {of_rotor + "platform.pitch=8 deg"}},
           {"ed.dat", "True FlapDOF2", "False FlapDOF2", {of_rotor + "structure.flap_modes=1"}, flexible},
           {"ad.dat", "True TipLoss", "False TipLoss", {"wake.tip_loss=false"}},
           {"ad.dat", "True TipLoss", "3 UA_Mod", {of_rotor + "model.dynamic_stall=beddoes_leishman"}, stalled},
           {"ad.dat",
            "True TipLoss",
            "2 AFAeroMod\n4 UAMod",
            {of_rotor + "model.dynamic_stall={type: beddoes_leishman, vortex_lift: false}"},
            stalled},
           {"ad.dat",
            "0 TwrPotent\n0 TwrShadow",
            "@\"options.txt\"",
            {of_rotor + "tower={influence: bak, shadow: eames}"},
            {of_rotor + "overhang=-3"}}}) {
    CAPTURE(std::string(pair.to));
    SmallDeck deck;
    deck.add("options.txt", "2 TwrPotent\n2 TwrShadow\n").change("a.fst", "1 CompServo", "0 CompServo");
    const Columns plain = deck.loads(pair.common);
    const Columns expected = deck.loads(pair.common + pair.keys);
    const Columns found = deck.change(pair.file, pair.from, pair.to).loads(pair.common);
    CHECK(found == expected);
    CHECK(found != plain);
  }
}

TEST_CASE("the case's keys replace a deck's, and its speed takes the pitch with it") {
  SmallDeck deck;
  const double power = deck.result();
  CHECK(deck.result({of_rotor + "speed=40 rpm"}) == deck.result({of_rotor + "pitch=0 deg"}));
  CHECK(deck.result({of_rotor + "speed=40 rpm"}) != power);
  deck.change("a.fst", "1.225 AirDens", "0.9 AirDens").change("ed.dat", "0 NacYaw", "25 NacYaw");
  CHECK(deck.result({"fluid.density=1.225", of_rotor + "yaw=0 deg"}) == power);
}

TEST_CASE("a stored case gives the same result, and the summary and check list what the files gave") {
  SmallDeck deck;
  deck.change("a.fst", "1.225 AirDens", "9.7 Gravity\n0.9 AirDens").change("a.fst", "0 CompHydro", "1 CompHydro");
  const Run run(deck.write(), {of_rotor + "speed=35 rpm"});
  CHECK(Run(run.folder() / "case.yaml").summary("/bodies/t/power") == run.summary("/bodies/t/power"));
  CHECK(contains(run.summary_text("/turbine_files/t/taken"), "fluid.density: 0.9 (a.fst, AirDens)"));
  const std::string left_out = run.summary_text("/turbine_files/t/left_out");
  for (const char* part : {"CompHydro", "40 rpm (ed.dat, RotSpeed), which the case replaces", "inflow: from_turbine"})
    CHECK_MESSAGE(contains(left_out, part), part);
  const std::string listed = wakeloom({"check", deck.write().string()}).out;
  CHECK(contains(listed, "speed: 40 rpm (ed.dat, RotSpeed)"));
  CHECK(contains(listed, "CompHydro"));
}

TEST_CASE("a setting that cannot be honoured stops the run, and the key that it names lets it go on") {
  struct Obstacle {
    const char* file;
    const char* from;
    const char* to;
    const char* named;
    Settings remedy;
    Settings common{};
  };
  const Settings flexible{of_rotor + "structure=modal"};
  const Settings controlled{of_rotor + "controller=from_turbine"};
  const Scratch scratch;
  const Settings own_beam{
      of_rotor + "structure.blade=" +
      scratch.write("beam.csv", "r,mass,flap_stiffness,edge_stiffness\n1,30,5e6,2e7\n12,30,5e6,2e7\n").string()};
  for (const Obstacle& each : std::vector<Obstacle>{
           {"a.fst", "1 NRotors", "2 NRotors", "rotor_number", {of_rotor + "rotor_number=1"}},
           {"a.fst", "1 CompElast", "2 CompElast", "BeamDyn", own_beam, flexible},
           {"a.fst",
            "1 CompElast",
            "2 CompElast",
            "rotor_inertia",
            {of_rotor + "structure.rotor_inertia=5e4"},
            controlled},
           {"ad.dat", "True TipLoss", "7 UA_Mod", "model.dynamic_stall", {of_rotor + "model.dynamic_stall=none"}},
           {"ad.dat", "True TipLoss", "1 Ice_Mod", "ignore_unknown", {of_rotor + "ignore_unknown=true"}},
           {"ad.dat",
            "True TipLoss",
            "True AIDrag\nFalse TIDrag",
            "wake.drag_in_induction",
            {"wake.drag_in_induction=true"}},
           {"ed.dat",
            "True TwSSDOF1",
            "False TwSSDOF1",
            "structure.tower_modes",
            {of_rotor + "structure.tower_modes=1"},
            flexible},
           {"ed.dat", "\"tower.dat\"", "\"unused\"", "tower_modes", {of_rotor + "structure.tower_modes=0"}, flexible},
           {"ed.dat", "-2 PreCone(2)", "-5 PreCone(2)", "cone", {of_rotor + "cone=2 deg"}, flexible},
           {"ed.dat", "\"beam.dat\" BldFile(2)", "\"tower.dat\" BldFile(2)", "differs", own_beam, flexible},
           {"wind.dat", "0 VFlowAng", "5 VFlowAng", "VFlowAng", {"inflow={speed: 7}"}, {"inflow=from_turbine"}},
           {"servo.dat", "9999 TPit", "30 TPit", "TPitManS", {of_rotor + "controller=fixed"}, controlled},
           {"servo.dat",
            "\" DLL_FileName",
            ".dll\" DLL_FileName",
            "DLL_FileName",
            {of_rotor + "controller.library=" + governor_library()},
            controlled}}) {
    CAPTURE(std::string(each.to));
    SmallDeck deck;
    const std::string error = deck.change(each.file, each.from, each.to).refused(each.common);
    CHECK_MESSAGE(contains(error, each.named), error);
    CHECK(std::ranges::count(error, '\n') == 1);
    CHECK(deck.refused(each.common + each.remedy) == "");
  }
  CHECK(contains(SmallDeck().change("a.fst", "2 CompAero", "0 CompAero").refused({"inflow=from_turbine"}),
                 "switched off"));
  CHECK(contains(refusal(shipped("iea15mw.yaml"), {"inflow=from_turbine"}), ".fst"));
}

TEST_CASE("from_turbine takes the deck's wind and controller") {
  SmallDeck deck;
  const Settings wind{"inflow=from_turbine"};
  deck.change("wind.dat", "0 PropagationDir", "10 PropagationDir");
  const std::string sheared =
      "inflow={type: power_law, speed: 9, reference_height: 30, exponent: 0.15, direction: -10 deg}";
  CHECK(deck.loads(wind) == deck.loads({sheared}));
  CHECK(deck.loads(wind + Settings{"inflow.speed=6"}) == deck.loads({sheared, "inflow.speed=6"}));
  deck.change("wind.dat", "1 WindType\n10", "2 WindType\n0")
      .add("gust.wnd", "0 6 0 0 0.1 0.2 0 0\n9 9 5 0 0.1 0.2 0 0\n");
  const fs::path gust = deck.write().parent_path() / "gust.wnd";
  CHECK(deck.loads(wind) ==
        deck.loads({fmt::format("inflow={{type: time_series, file: '{}', reference_height: 20, reference_length: 50}}",
                                gust.string())}));

  const Columns controlled = deck.loads({of_rotor + "controller=from_turbine"});
  CHECK(controlled.at("speed").back() != controlled.at("speed").front());
  CHECK(controlled ==
        deck.loads({fmt::format("{}controller={{type: discon, library: '{}', input: '{}', interval: 0.025, "
                                "generator_efficiency: 0.9, actuator_frequency: 10}}",
                                of_rotor, governor_library(), (gust.parent_path() / "speed.txt").string())}));
}

TEST_CASE("each blade has its own file and cone") {
  const Settings steady{"wake.dynamic_inflow=false", "wake.skewed_wake=false", "wake.skewed_momentum=false"};
  SmallDeck deck;
  deck.add("wide.dat", boost::replace_first_copy(deck.text("blade.dat"), "4 0.8", "7 1.1"));
  const double narrow = deck.result(steady, "thrust");
  deck.change("ad.dat", "\"blade.dat\" ADBlFile(2)", "\"wide.dat\" ADBlFile(2)");
  const double mixed = deck.result(steady, "thrust");
  const Settings stiff{of_rotor + "structure={type: modal, flap_modes: 0, edge_modes: 0, tower_modes: 0}"};
  CHECK(deck.result(steady + stiff, "thrust") == within(mixed, 1e-6));
  deck.add("blade.dat", deck.text("wide.dat"));
  const double wide = deck.result(steady, "thrust");
  CHECK(std::abs(wide / narrow - 1) > 0.01);
  CHECK(mixed - narrow == within((wide - narrow) / 3, 0.01));

  deck.change("ed.dat", "-2 PreCone(2)", "-9 PreCone(2)");
  Pose pose;
  make<Body>(fmt::format("{{type: rotor, turbine: '{}'}}", (deck.write().parent_path() / "a.fst").string()))
      ->place(0, {}, pose);
  const std::array cones{2 * degree, 9 * degree, 2 * degree};
  for (std::size_t blade = 0; blade < 3; ++blade)
    CHECK(pose.edges[(blade + 1) * (pose.panels + 1) - 1].quarter_chord.x ==
          within(-12 * std::sin(cones[blade]), 1e-9));
}

TEST_CASE("other ways of writing a turbine give the same one") {
  const Settings flexible{of_rotor + "structure=modal"};
  const Settings controlled{of_rotor + "controller=from_turbine"};
  SUBCASE("labels that OpenFAST does not read") {
    SmallDeck deck;
    deck.change("tower.dat", "NTwInpSt", "NTwInptSt")
        .change("tower.dat", "TMassDen", "Mass")
        .change("beam.dat", "AdjFlSt", "");
    deck.add("ed.dat", "Our turbine\n2 MW, or NumBl blades\nFalse Echo\n3 Method\n0.01 DT\nDEGREES OF FREEDOM\n" +
                           deck.text("ed.dat"));
    CHECK(deck.loads(flexible) == SmallDeck().loads(flexible));
  }
  SUBCASE("Simplified ElastoDyn") {
    SmallDeck deck;
    deck.change("a.fst", "1 CompElast", "3 CompElast");
    deck.add("ed.dat",
             "2 BlPitch\n40 RotSpeed\n3 NumBl\n12 TipRad\n1 HubRad\n-2 PreCone\n-2 OverHang\n0 ShftTilt\n1 "
             "Twr2Shft\n24 TowerHt\n6e4 RotIner\n3 GenIner\n10 GBoxRatio\n");
    CHECK(deck.result(controlled, "speed") ==
          within(SmallDeck().result(controlled + Settings{of_rotor + "structure.rotor_inertia=6e4"}, "speed"), 1e-6));
  }
  SUBCASE("BeamDyn's masses") {
    SmallDeck deck;
    std::string matrices;
    for (int row = 0; row < 12; ++row) {
      for (int column = 0; column < 6; ++column) matrices += column != row % 6 ? "0 " : (row < 6 ? "1e7 " : "30 ");
      matrices += '\n';
    }
    deck.change("a.fst", "1 CompElast", "2 CompElast").change("ed.dat", "\"beam.dat\"", "\"unused\"");
    deck.add("bd.dat",
             "1 member_total\n3 kp_total\n1 3\nkp_xr\n(m)\n0 0 0 0\n0 0 4 0\n0 0 11 0\n\"bd_blade.dat\" BldFile\n");
    deck.add("bd_blade.dat",
             "2 station_total\n0 damp_type\nmu1\n(-)\n0 0 0 0 0 0\n0\n" + matrices + "\n1\n" + matrices);
    CHECK(deck.result(controlled, "speed") == within(SmallDeck().result(controlled, "speed"), 1e-9));
  }
  SUBCASE("a tower that hangs, upside down") {
    SmallDeck deck;
    deck.change("ad.dat", "0 TwrPotent", "1 TwrPotent");
    const double standing = deck.result();
    CHECK(standing != SmallDeck().result());
    deck.change("ad.dat", "\n24 1.6", "\n-24 1.6").change("ed.dat", "1 Twr2Shft\n24", "-1 Twr2Shft\n-24");
    CHECK(deck.result({of_rotor + "azimuth=180 deg"}) == within(standing, 1e-9));
  }
  SUBCASE("the second of two rotors") {
    SmallDeck deck;
    deck.add("ed2.dat", boost::replace_first_copy(deck.text("ed.dat"), "40 RotSpeed", "30 RotSpeed\n40 PtfmRefyt"));
    deck.add("a.fst", deck.text("a.fst") + "--- Rotor 2\n\"ed2.dat\" EDFile\n")
        .change("a.fst", "1 NRotors", "2 NRotors")
        .change("a.fst", "F Mirror", "F T Mirror");
    deck.change("ad.dat", "\"blade.dat\" ADBlFile(1)", "\"unused\"\n\"unused\"\n\"unused\"\n\"blade.dat\"")
        .change("ad.dat", "2 NumTwrNds", "0 NumTwrNds\n2 NumTwrNds");
    const Run second(deck.write(), {of_rotor + "rotor_number=2"});
    CHECK(second.summary("/geometry/t/centre/1") == within(40, 1e-12));
    CHECK(second.summary("/bodies/t/power") ==
          within(SmallDeck().result({of_rotor + "speed=30 rpm", of_rotor + "pitch=2 deg"}), 1e-9));
    CHECK(contains(read_file(second.folder() / "case.yaml"), "counterclockwise"));
  }
}

TEST_CASE("an airfoil file gives its unsteady constants, a constant table and splines") {
  const Scratch scratch;
  const auto read = [&](const std::string& text) {
    return aerodyn::read_airfoil(aerodyn::Input(TextFile(scratch.write("a.dat", text))), {}, false);
  };
  const std::string rows = "3 NumAlf\n-1 0 0\n0 1 0\n1 0 0\n";
  const auto tables = read("2 NumTabs\n1 Re\nFalse InclUAdata\n" + rows +
                           "2 Re\nTrue InclUAdata\n-3 alpha0\n5 T_f0\nDefault T_p\n" + rows);
  CHECK_FALSE(tables.at(0).unsteady.separation_time);
  CHECK(tables.at(1).unsteady.zero_lift_angle == -3 * degree);
  CHECK(tables.at(1).unsteady.separation_time == 5);
  CHECK(tables.at(1).unsteady.pressure_time == 1.7);
  CHECK(Polar(read("2 NumAlf\n-1 0 0.5\n1 0 0.5\n"), 10).at(1, 1e6).drag == 0.5);
  // The natural spline through those rows is 1 - 3 x^2 / 2 + |x|^3 / 2.
  CHECK(Polar(read("3 InterpOrd\n" + rows), 10).at(degree / 2, 1e6).lift == within(11. / 16, 1e-12));
}

TEST_CASE("Bak's source carries the tower's drag, and so does Eames's wake") {
  const auto tower = [](const char* keys) {
    auto made = make<Tower>(fmt::format("{{type: cylinder, diameter: 2, drag_coefficient: 0.7, {}}}", keys));
    REQUIRE(made->raise({}, 50));
    return made;
  };
  // Drag is density times speed times a flux of volume, which is thus the speed times Cd times the radius.
  const Vec3 wind{3, 0, 0};
  const auto bak = tower("influence: bak, shadow: false");
  const auto eames = tower("influence: false, shadow: eames, turbulence_intensity: 0.15");
  double outflow = 0;
  double deficit = 0;
  for (int step = 0; step < 400; ++step) {
    const Vec3 outward{std::cos(step * pi / 200), std::sin(step * pi / 200), 0};
    outflow += dot(bak->disturbance(20, 5 * outward, wind), outward) * 5 * pi / 200;
    deficit -= eames->disturbance(20, {12, (step - 200) * 0.1, 0}, wind).x * 0.1;
  }
  CHECK(outflow == within(3 * 0.7, 1e-9));
  CHECK(deficit == within(3 * 0.7, 1e-6));
  CHECK(eames->disturbance(20, {12, 1.8, 0}, wind).x ==
        within(std::exp(-0.5) * eames->disturbance(20, {12, 0, 0}, wind).x, 1e-12));
  CHECK(bak->disturbance(-2, {2, 0, 0}, wind) == Vec3{});
}

TEST_CASE("a second turbine stands on the same ground, whichever comes first, and shares the fluid") {
  SmallDeck deck;
  const std::string placed = "u: {type: rotor, turbine: a.fst, position: [0, 90, 0]}";
  for (const std::string& bodies :
       {"t: {type: rotor, turbine: a.fst}, " + placed, placed + ", t: {type: rotor, turbine: a.fst}"}) {
    deck.add("case.yaml",
             "bodies: {" + bodies + "}\ninflow: {type: power_law, speed: 7}\nwake: bem\ntime: {end: 1.5}\n");
    const Run run(deck.write());
    CHECK(run.summary("/geometry/u/centre/2") == within(25, 1e-12));
    CHECK(run.summary("/bodies/u/power") == within(run.summary("/bodies/t/power"), 1e-9));
    CHECK(Run(run.folder() / "case.yaml").summary("/geometry/u/centre/2") == within(25, 1e-12));
  }
  // With the hubs' places given, they are the hubs'.
  CHECK(Run(deck.write(), {of_rotor + "position=[0, 0, 0]", "inflow={speed: 7}"}).summary("/geometry/u/centre/2") == 0);
  deck.add("b.fst", boost::replace_first_copy(deck.text("a.fst"), "1.225", "1.1"))
      .change("case.yaml", "a.fst", "b.fst");
  CHECK(contains(deck.refused(), "fluid.density: the turbines' files differ"));
  CHECK(deck.refused({"fluid.density=1.2"}) == "");
}

TEST_CASE("a tip faster than sound is refused, and so is a key of the rotor or tower without effect") {
  for (const auto& [setting, cause] : {std::pair{"speed=6.394", "6.394 rpm"},
                                       {"speed=[[0, 1], [5, 3]]", "faster than sound"},
                                       {"rotor_number=1", "no effect"},
                                       {"standing=true", "no effect"},
                                       {"blade.shapes=.", "no effect"}}) {
    CHECK_MESSAGE(contains(refusal(shipped("iea15mw.yaml"), {std::string("bodies.turbine.") + setting}), cause),
                  setting);
  }
  for (const char* body : {"{type: propeller, speed: 40, hub_radius: 1, blade: {file: ad.dat}}",
                           "{type: cross_flow_rotor, radius: 9, speed: 40, blade: {span: 2, chord: 1}}"}) {
    SmallDeck deck;
    CHECK(contains(deck.add("case.yaml", fmt::format("bodies: {{t: {}}}\ninflow: {{speed: 7}}", body)).refused(),
                   "faster than sound"));
  }
  for (const std::string keys :
       {"{turbulence_intensity: 0.2, shadow: true}", "{drag_coefficient: 0.5, influence: true}",
        "{diameter: 2, influence: false, shadow: false}"})
    CHECK_MESSAGE(contains(SmallDeck().refused({fmt::format("{}tower={}", of_rotor, keys)}), "no effect"), keys);
}

}  // namespace wakeloom::test
