#include "modules/blade_reader/windio.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// A number under the first of its paths that the file has.
struct ControlEntry {
  std::initializer_list<const char*> path;
  const char* unit = "";
};

}  // namespace

// Versions 1 and 2.0 group the settings, and later ones list them flat, in rpm and degrees.
void read_windio_control(const Entry& root, const std::string& file_name, bool first_version, Turbine& turbine) {
  const auto number = [&](std::initializer_list<const char*> path) {
    const auto entry = root.find_under(path);
    return entry ? parse_number(entry->text()) : std::nullopt;
  };
  turbine.cut_in = number({"assembly", "cut_in_wind_speed"});
  turbine.cut_out = number({"assembly", "cut_out_wind_speed"});
  if (!turbine.cut_in) turbine.cut_in = number({"control", "supervisory", "Vin"});
  if (!turbine.cut_out) turbine.cut_out = number({"control", "supervisory", "Vout"});
  if (!root.find("control")) return;

  const auto set = [&](const char* key, std::initializer_list<ControlEntry> entries) {
    for (const auto& [path, unit] : entries) {
      const auto value = number(path);
      if (!value) continue;
      turbine.account.set(std::string("controller.") + key, fmt::format("{:.9g}{}", *value, unit),
                          fmt::format("{}, {}", file_name, fmt::join(path, ".")));
      return;
    }
  };
  const char* speed = first_version ? " rad/s" : " rpm";
  const char* angle = first_version ? " rad" : " deg";
  const char* rate = first_version ? " rad/s" : " deg/s";
  set("rated_speed", {{{"control", "rated_rotor_speed"}, " rpm"}, {{"control", "torque", "VS_maxspd"}, speed}});
  set("min_speed", {{{"control", "min_rotor_speed"}, " rpm"}, {{"control", "torque", "VS_minspd"}, speed}});
  set("rated_generator_power", {{{"control", "rated_power"}}, {{"assembly", "rated_power"}}});
  set("min_pitch", {{{"control", "fine_pitch"}, " deg"}, {{"control", "pitch", "min_pitch"}, angle}});
  set("max_pitch_rate", {{{"control", "max_pitch_rate"}, " deg/s"}, {{"control", "pitch", "max_pitch_rate"}, rate}});
  set("tip_speed_ratio", {{{"control", "optimal_tsr"}}, {{"control", "torque", "tsr"}}});
  set("peak_shaving", {{{"control", "peak_thrust_shaving"}}, {{"control", "pitch", "ps_percent"}}});

  // The table's last point is that of rated speed.
  const auto table = root.find_under({"components", "nacelle", "generator", "generator_rpm_efficiency_user", "values"});
  const auto efficiency = table && table->text().empty() ? parse_number(table->list().back().text()) : std::nullopt;
  if (efficiency > 0) {
    turbine.account.set("controller.generator_efficiency", fmt::format("{:.9g}", efficiency.value_or(1)),
                        file_name + ", generator_rpm_efficiency_user");
  }
}

}  // namespace wakeloom::modules::blade_reader
