#include <algorithm>

#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

// Simplified ElastoDyn has one value for all blades. A blade without a line is like the first.
std::vector<double> of_each_blade(const Input& file, const char* name, int blades) {
  const std::string first = file.has(name) ? name : fmt::format("{}(1)", name);
  std::vector<double> values{file.number(first)};
  for (int blade = 2; blade <= std::min(blades, 24); ++blade)
    values.push_back(file.given(fmt::format("{}({})", name, blade)).value_or(values.front()));
  return values;
}

bool all_equal(const std::vector<double>& values) { return std::ranges::min(values) == std::ranges::max(values); }

void read_operating_point(const Deck& deck, const Input& file, int blades, FileAccount& account) {
  if (const auto speed = file.given("RotSpeed"))
    account.set("speed", as_number(*speed) + " rpm", file.source("RotSpeed"));
  if (file.has("BlPitch") || file.has("BlPitch(1)")) {
    const std::vector<double> pitch = of_each_blade(file, "BlPitch", blades);
    account.set("pitch", as_angle(pitch.front()), file.source("BlPitch"));
    std::vector<std::string> offsets(pitch.size());
    std::ranges::transform(pitch, offsets.begin(), [&](double each) { return as_angle(each - pitch.front()); });
    if (!all_equal(pitch) && deck.main && deck.main->choice("CompServo", 0, 1, 0) == 1) {
      account.require("pitch_offsets", "the blades start at different pitch angles, which ServoDyn may or may not keep",
                      file.source("BlPitch"));
    } else if (!all_equal(pitch)) {
      account.set("pitch_offsets", fmt::format("[{}]", fmt::join(offsets, ", ")), file.source("BlPitch"));
    }
  }
  const double azimuth = file.given("Azimuth").value_or(0) - file.given("AzimB1Up").value_or(0);
  if (azimuth != 0) account.set("azimuth", as_angle(azimuth), file.source("Azimuth"));
  const double yaw = file.given("NacYaw").value_or(0);
  if (yaw != 0) account.set("yaw", as_angle(yaw), file.source("NacYaw"));
}

// A displacement whose degree of freedom is off is fixed; any other is only where a motion starts.
void read_platform(const Input& file, FileAccount& account) {
  bool moves = false;
  for (const auto& [key, name, freedom, turns] : {std::tuple{"platform.surge", "PtfmSurge", "PtfmSgDOF", false},
                                                  {"platform.sway", "PtfmSway", "PtfmSwDOF", false},
                                                  {"platform.heave", "PtfmHeave", "PtfmHvDOF", false},
                                                  {"platform.roll", "PtfmRoll", "PtfmRDOF", true},
                                                  {"platform.pitch", "PtfmPitch", "PtfmPDOF", true},
                                                  {"platform.yaw", "PtfmYaw", "PtfmYDOF", true}}) {
    moves = moves || file.flag(freedom);
    const double value = file.given(name).value_or(0);
    if (value != 0 && !file.flag(freedom))
      account.set(key, turns ? as_angle(value) : as_number(value), file.source(name));
  }
  if (moves)
    account.left_out.emplace_back(
        "the platform's own motion (PtfmSgDOF to PtfmYDOF): only the key platform moves the tower's foot");
}

// How many modes of a kind are on; nothing if the second is without the first.
std::optional<int> mode_count(const Input& file, const char* first, const char* second) {
  if (file.flag(second, true) && !file.flag(first, true)) return std::nullopt;
  return static_cast<int>(file.flag(first, true)) + static_cast<int>(file.flag(second, true));
}

void read_freedoms(const Deck& deck, const Input& file, int blades, FileAccount& account) {
  if (!deck.beamdyn && file.has("FlapDOF1")) {
    const std::string source = file.source("FlapDOF1 and FlapDOF2");
    if (const auto flap = mode_count(file, "FlapDOF1", "FlapDOF2")) {
      account.set("structure.flap_modes", std::to_string(*flap), source);
    } else {
      account.require("structure.flap_modes", "the second mode cannot be had without the first", source);
    }
    account.set("structure.edge_modes", file.flag("EdgeDOF", true) ? "1" : "0", file.source("EdgeDOF"));
  }
  if (file.has("TwFADOF1")) {
    const std::string source = file.source("TwFADOF1 to TwSSDOF2");
    const auto modes = mode_count(file, "TwFADOF1", "TwFADOF2");
    if (modes && modes == mode_count(file, "TwSSDOF1", "TwSSDOF2")) {
      // Two are what auto gives.
      if (*modes < 2) account.set("structure.tower_modes", std::to_string(*modes), source);
    } else {
      account.require("structure.tower_modes", "the tower takes its lowest modes, and as many fore-aft as side to side",
                      source);
    }
  }
  const auto displaced = [&](const char* name) { return file.given(name).value_or(0) != 0; };
  for (const auto& [present, part] :
       {std::pair{blades == 2 && (file.flag("TeetDOF") || displaced("TeetDefl")),
                  "the teeter hinge (TeetDOF, TeetDefl)"},
        {file.flag("Furling"), "the furling rotor and tail (Furling)"},
        {file.flag("YawDOF"), "the yaw bearing's spring and friction (YawDOF)"},
        {displaced("OoPDefl") || displaced("IPDefl") || displaced("TTDspFA") || displaced("TTDspSS"),
         "the deflections at the start (OoPDefl, IPDefl, TTDspFA, TTDspSS)"}}) {
    if (present) account.left_out.emplace_back(part);
  }
}

}  // namespace

void read_geometry(const Deck& deck, const Input& structure, Turbine& turbine) {
  const auto blades = static_cast<int>(structure.count("NumBl"));
  const double tilt = -structure.number("ShftTilt") * degree;
  // With two blades the overhang ends at the teeter pin, and the apex lies upwind of that.
  const double along_shaft = (blades == 2 ? structure.given("UndSling").value_or(0) : 0) - structure.number("OverHang");
  const double overhang = along_shaft * std::cos(tilt);
  const double height = structure.number("TowerHt") + structure.number("Twr2Shft") + along_shaft * std::sin(tilt);
  turbine.blades = blades;
  turbine.hub_radius = structure.number("HubRad");
  turbine.tilt = tilt;
  turbine.overhang = overhang;
  turbine.hub_height = height;
  std::vector<double> cones = of_each_blade(structure, "PreCone", blades);
  for (double& cone : cones) cone *= -degree;
  turbine.cone = cones.front();
  if (!all_equal(cones)) turbine.cones = cones;

  FileAccount& account = turbine.account;
  account.taken.push_back(fmt::format("the number of blades, the hub's radius and height, cone, tilt and overhang ({})",
                                      structure.file().path().filename().string()));
  if (deck.rotors > 1) {
    const double yaw = structure.given("NacYaw").value_or(0) * degree;
    account.set(
        "position",
        fmt::format("[{}, {}, {}]", as_number(structure.given("PtfmRefxt").value_or(0) - overhang * std::cos(yaw)),
                    as_number(structure.given("PtfmRefyt").value_or(0) - overhang * std::sin(yaw)), as_number(height)),
        structure.source("PtfmRefxt and PtfmRefyt"));
  }
  read_operating_point(deck, structure, blades, account);
  read_platform(structure, account);
  if (!deck.simplified) {
    read_freedoms(deck, structure, blades, account);
  } else if (structure.has("RotIner")) {
    account.set("structure.rotor_inertia", as_number(structure.number("RotIner")), structure.source("RotIner"));
  }
}

}  // namespace wakeloom::modules::blade_reader::openfast
