#include <algorithm>

#include "framework/core/text.hpp"
#include "framework/files/polar_rows.hpp"
#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

constexpr int bladed_library = 5;  // ServoDyn's switch for it

void refuse_if(bool condition, const Input& servo, const std::string& name, const char* reason) {
  if (condition) servo.fail(servo.require(name), fmt::format("{}: {}", name, reason));
}

// ServoDyn overrides its controller at set times, and a time beyond the deck's run switches that off.
void refuse_events(const Input& servo, const Input& structure, double end) {
  const char* timed = "ServoDyn's timed events are not read; move it beyond TMax, and give the rotor's events";
  for (const char* name : {"TPitManS(1)", "TPitManS(2)", "TPitManS(3)", "TYawManS"})
    refuse_if(servo.given(name).value_or(end) < end, servo, name, timed);
  refuse_if(servo.choice("HSSBrMode", 0, 5, 0) != 0 && servo.given("THSSBrDp").value_or(end) < end, servo, "THSSBrDp",
            timed);
  const int yaw = servo.choice("YCMode", 0, 5, 0);
  refuse_if(yaw != 0 && yaw != bladed_library, servo, "YCMode", "only a Bladed-style library (5) can yaw the nacelle");
  if (yaw != 0) refuse_if(servo.given("TYCOn").value_or(0) > 0 && servo.number("TYCOn") < end, servo, "TYCOn", timed);
  refuse_if(structure.flag("YawDOF") && servo.has("YawNeut") &&
                servo.number("YawNeut") != structure.given("NacYaw").value_or(0),
            servo, "YawNeut", "the yaw spring would turn the nacelle away from NacYaw; make the two equal");
  refuse_if(servo.choice("AfCmode", 0, 5, 0) != 0, servo, "AfCmode", "the airfoils have no flaps to control");
}

void read_library_constants(const Input& servo, FileAccount& keys) {
  const auto set = [&](const std::string& key, const std::string& value, const char* name) {
    keys.set("controller.constants." + key, value, servo.source(name));
  };
  for (const auto& [key, name, unit] : {std::tuple{"fine_pitch", "Ptch_SetPnt", " deg"},
                                        {"min_pitch", "Ptch_Min", " deg"},
                                        {"max_pitch", "Ptch_Max", " deg"},
                                        {"min_pitch_rate", "PtchRate_Min", " deg/s"},
                                        {"max_pitch_rate", "PtchRate_Max", " deg/s"},
                                        {"optimal_gain", "Gain_OM", ""},
                                        {"min_speed", "GenSpd_MinOM", " rpm"},
                                        {"max_optimal_speed", "GenSpd_MaxOM", " rpm"},
                                        {"rated_speed", "GenSpd_Dem", " rpm"},
                                        {"rated_torque", "GenTrq_Dem", ""},
                                        {"rated_power", "GenPwr_Dem", ""},
                                        {"north", "NacYaw_North", " deg"}}) {
    const bool replaced = std::string_view(name) == "Gain_OM" && servo.given("DLL_NumTrq").value_or(0) != 0;
    if (servo.given(name).value_or(0) != 0 && !replaced) set(key, as_number(servo.number(name)) + unit, name);
  }
  if (servo.given("DLL_NumTrq").value_or(0) == 0) return;
  const std::size_t line = servo.require("DLL_NumTrq");
  std::vector<std::string> speeds;
  std::vector<std::string> torques;
  for (const aerodyn::Row& row : servo.rows("DLL_NumTrq", line, line + 1, 2)) {
    speeds.push_back(as_number(row.numbers[0]) + " rpm");
    torques.push_back(as_number(row.numbers[1]));
  }
  set("table_speeds", fmt::format("[{}]", fmt::join(speeds, ", ")), "GenSpd_TLU");
  set("table_torques", fmt::format("[{}]", fmt::join(torques, ", ")), "GenTrq_TLU");
}

void read_library(const Input& main, const Input& structure, const Input& servo, double end, FileAccount& keys) {
  const char* timed = "the library runs from the start to the end, without ServoDyn's timed events";
  refuse_if(servo.given("TPCOn").value_or(0) > 0, servo, "TPCOn", timed);
  refuse_if(!servo.flag("GenTiStr", true), servo, "GenTiStr", timed);
  refuse_if(!servo.flag("GenTiStp", true), servo, "GenTiStp", timed);
  refuse_if(servo.given("TimGenOn").value_or(0) > 0, servo, "TimGenOn", timed);
  refuse_if(servo.given("TimGenOf").value_or(end) < end, servo, "TimGenOf", timed);
  const auto set = [&](const std::string& key, const std::string& value, const char* name) {
    keys.set("controller." + key, value, servo.source(name));
  };
  keys.set("controller", "discon", servo.source("PCMode and VSContrl"));
  set("library", as_path(servo, "DLL_FileName"), "DLL_FileName");
  // The library may want no file, and then gets a name that leads nowhere.
  if (servo.has("DLL_InFile") && std::filesystem::exists(servo.file().path_of(servo.text("DLL_InFile")))) {
    set("input", as_path(servo, "DLL_InFile"), "DLL_InFile");
  } else if (servo.has("DLL_InFile")) {
    keys.require(
        "controller.input",
        fmt::format("\"{}\" does not exist (none suits a library that needs no file)", servo.text("DLL_InFile")),
        servo.source("DLL_InFile"));
  }
  if (servo.has("DLL_ProcName")) set("procedure", as_text(servo.text("DLL_ProcName")), "DLL_ProcName");
  const auto own_interval = servo.given("DLL_DT") ? servo.given("DLL_DT") : servo.given("DT");
  keys.set("controller.interval", as_number(own_interval ? *own_interval : main.number("DT")),
           own_interval ? servo.source("DLL_DT or DT") : main.source("DT"));
  set("individual_pitch", servo.choice("Ptch_Cntrl", 0, 1, 0) == 1 ? "true" : "false", "Ptch_Cntrl");
  set("generator_efficiency", as_number(servo.number("GenEff") / 100), "GenEff");
  set("yaw_control",
      servo.choice("YCMode", 0, 5, 0) == bladed_library && servo.given("TYCOn").value_or(0) < end &&
              structure.flag("YawDOF", true)
          ? "true"
          : "false",
      "YCMode");
  if (servo.choice("HSSBrMode", 0, 5, 0) == bladed_library)
    set("brake_torque", as_number(servo.number("HSSBrTqF")), "HSSBrTqF");
  if (structure.flag("PitchDOF")) {
    keys.require("controller.actuator_frequency",
                 "the pitch follows an actuator of a given frequency, and not PitSpr and PitDamp",
                 structure.source("PitchDOF"));
  } else {
    // ElastoDyn's blades follow at once, after a filter of first order. The actuator delays them as long as that, or
    // by 25 ms, which is far less than a step of the wake.
    set("actuator_frequency", as_number(std::min(10.0, 1.6 * servo.given("BPCutoff").value_or(infinity))), "BPCutoff");
  }
  read_library_constants(servo, keys);
}

// ROSCO's lines read `value ! Name`, with speeds at the generator. Another library's file gives no limits.
void read_rosco_limits(const Input& servo, FileAccount& account) {
  const TextFile file(servo.file().path_of(servo.text("DLL_InFile")));
  // The least, if the line has a list.
  const auto value_of = [&](std::string_view name) -> std::optional<double> {
    for (const std::string& line : file.lines()) {
      const std::size_t mark = line.find('!');
      const std::string_view label = trimmed(std::string_view(line).substr(mark + 1));
      if (mark == std::string::npos || label.substr(0, label.find_first_of(" \t")) != name) continue;
      const std::vector<double> numbers = leading_numbers(line.substr(0, mark));
      if (!numbers.empty()) return std::ranges::min(numbers);
    }
    return std::nullopt;
  };
  const bool saturates = value_of("PS_Mode") > 0;
  const char* least_pitch =
      saturates && value_of("PS_BldPitchMin") > value_of("PC_FinePit") ? "PS_BldPitchMin" : "PC_FinePit";
  const double ratio = value_of("WE_GearboxRatio").value_or(0);
  if (ratio <= 0) return;
  for (const auto& [key, name, factor, unit] : {std::tuple{"rated_speed", "PC_RefSpd", 1 / ratio, " rad/s"},
                                                {"min_speed", "VS_MinOMSpd", 1 / ratio, " rad/s"},
                                                {"rated_generator_power", "VS_RtPwr", 1.0, ""},
                                                {"generator_efficiency", "VS_GenEff", 0.01, ""},
                                                {"min_pitch", least_pitch, 1.0, " rad"},
                                                {"max_pitch_rate", "PC_MaxRat", 1.0, " rad/s"},
                                                {"tip_speed_ratio", "VS_TSRopt", 1.0, ""}}) {
    if (const auto value = value_of(name)) {
      account.set(std::string("controller.") + key, as_number(factor * *value) + unit,
                  fmt::format("{}, {}", file.path().filename().string(), name));
    }
  }
  if (saturates)
    account.left_out.emplace_back(
        "ROSCO's peak shaving (PS_Mode), unless its library runs; see controller.peak_shaving");
}

}  // namespace

void read_servodyn(const Deck& deck, const Input& main, FileAccount& account) {
  if (!deck.structure || (!main.has("CompServo") && !main.has("ServoFile"))) return;
  try {
    read_rosco_limits(main.open("ServoFile", main.of_rotor("ServoFile", deck.rotor)), account);
  } catch (const InputError&) {
    account.left_out.emplace_back("the limits of operation, since ServoDyn's file or its DLL_InFile cannot be read");
  }
  const Input& structure = *deck.structure;
  offer("controller", main.source("ServoFile"), account, [&](FileAccount& keys) {
    const bool turns_freely = structure.flag("GenDOF", true);
    if (main.choice("CompServo", 0, 1, 1) == 0) {
      refuse_if(turns_freely, main, "CompServo",
                "the rotor turns freely with no generator; switch GenDOF off for a fixed speed");
      return keys.set("controller", "fixed", main.source("CompServo"));
    }
    const Input servo = main.open("ServoFile", main.of_rotor("ServoFile", deck.rotor));
    const std::string unknown = unknown_settings(servo, servodyn_labels);
    if (!unknown.empty()) servo.file().fail(unknown);
    for (const char* name : {"NumBStC", "NumNStC", "NumTStC", "NumSStC", "CompNTMD", "CompTTMD", "CCmode"}) {
      if (servo.choice(name, 0, 1000, 0) != 0)
        keys.left_out.push_back(fmt::format("ServoDyn's dampers or cable control ({})", name));
    }
    const double end = main.given("TMax").value_or(9999);
    refuse_events(servo, structure, end);
    const int pitch = servo.choice("PCMode", 0, 5, 0);
    if (!turns_freely) {
      refuse_if(pitch != 0 || servo.choice("YCMode", 0, 5, 0) != 0, structure, "GenDOF",
                "a controller cannot pitch or yaw a rotor at a fixed speed");
      return keys.set("controller", "fixed", structure.source("GenDOF"));
    }
    const char* only = "of ServoDyn's controllers, only a Bladed-style library (5) for both pitch and torque is read";
    refuse_if(pitch != bladed_library, servo, "PCMode", only);
    refuse_if(servo.choice("VSContrl", 0, 5, 0) != bladed_library, servo, "VSContrl", only);
    read_library(main, structure, servo, end, keys);
  });
}

}  // namespace wakeloom::modules::blade_reader::openfast
