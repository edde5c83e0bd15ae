#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

// The keys of the inflow that does what InflowWind would.
class WindKeys {
 public:
  WindKeys(const Input& file, FileAccount& account) : file_(file), account_(account) {}

  void read() {
    const std::string unknown = unknown_settings(file_, inflowwind_labels);
    if (!unknown.empty()) file_.file().fail(unknown);
    const int type = file_.choice("WindType", 1, 7, 0);
    if (file_.choice("SensorType", 0, 9, 0) != 0) account_.left_out.emplace_back("the lidar (SensorType)");
    // InflowWind turns the wind clockwise seen from above. A native Bladed file has its own angles.
    const double direction = type == 7 ? 0 : -file_.given("PropagationDir").value_or(0);
    const double upflow = type == 7 ? 0 : file_.given("VFlowAng").value_or(0);
    if (type == 1 && (file_.number("PLexp") == 0 || file_.number("HWindSpeed") == 0)) return uniform(direction, upflow);
    if (upflow != 0) refuse("VFlowAng", "only a uniform wind can blow upwards; tilt the rotor instead");
    if (direction != 0) set("direction", as_angle(direction), "PropagationDir");
    if (type == 1) {
      choose("power_law");
      copy({{"speed", "HWindSpeed"}, {"reference_height", "RefHt"}, {"exponent", "PLexp"}});
    } else if (type == 2) {
      if (direction != 0)
        refuse("PropagationDir", "a time series has only the direction in its own column; add it there");
      choose("time_series");
      set("file", as_path(file_, "Filename_Uni"), "Filename_Uni");
      copy({{"reference_height", "RefHt_Uni"}, {"reference_length", "RefLength"}});
    } else if (type == 3) {
      choose("turbsim");
      set("file", as_path(file_, "FileName_BTS"), "FileName_BTS");
    } else if (type == 4 || type == 7) {
      choose("bladed");
      set("file", as_path(file_, "FileNameRoot", type == 4 ? ".wnd" : ""), "FileNameRoot");
    } else if (type == 5) {
      mann();
    } else {
      refuse("WindType", "a wind of the user's own code cannot be read");
    }
  }

 private:
  void choose(const char* module) { account_.set("inflow", module, file_.source("WindType")); }
  void set(const std::string& key, const std::string& value, const char* name) {
    account_.set("inflow." + key, value, file_.source(name));
  }
  void copy(std::initializer_list<std::pair<const char*, const char*>> keys) {
    for (const auto& [key, name] : keys) set(key, as_number(file_.number(name)), name);
  }
  [[nodiscard]] std::string triple(const char* x, const char* y, const char* z) const {
    return fmt::format("[{}, {}, {}]", as_number(file_.number(x)), as_number(file_.number(y)),
                       as_number(file_.number(z)));
  }
  [[noreturn]] void refuse(const char* name, const char* reason) const {
    file_.fail(file_.require(name), fmt::format("{}: {}", name, reason));
  }

  void uniform(double direction, double upflow) {
    choose("uniform");
    if (direction == 0 && upflow == 0) return copy({{"speed", "HWindSpeed"}});
    const double speed = file_.number("HWindSpeed");
    const double level = speed * std::cos(upflow * degree);
    set("velocity",
        fmt::format("[{}, {}, {}]", as_number(level * std::cos(direction * degree)),
                    as_number(level * std::sin(direction * degree)), as_number(speed * std::sin(upflow * degree))),
        "HWindSpeed, PropagationDir and VFlowAng");
  }

  void mann() {
    choose("mann");
    for (const auto& [key, name] : {std::pair{"u", "FileName_u"}, {"v", "FileName_v"}, {"w", "FileName_w"}})
      set(key, as_path(file_, name), name);
    set("points", triple("nx", "ny", "nz"), "nx, ny and nz");
    set("spacing", triple("dx", "dy", "dz"), "dx, dy and dz");
    set("reverse", "false", "WindType");
    copy({{"speed", "URef"}, {"reference_height", "RefHt_Hawc"}});
    const int profile = file_.choice("WindProfile", 0, 2, 0);
    if (profile == 1) copy({{"roughness", "Z0"}});
    if (profile == 2) copy({{"exponent", "PLExp_Hawc"}});
    const int scaling = file_.choice("ScaleMethod", 0, 2, 0);
    if (scaling == 1) set("scale", triple("SFx", "SFy", "SFz"), "SFx, SFy and SFz");
    if (scaling == 2)
      account_.require("inflow.scale", "a box takes a factor for each component, and not its deviation",
                       file_.source("ScaleMethod"));
    if (file_.given("XOffset").value_or(0) != 0)
      account_.require("inflow.origin", "a box is shifted by its origin, which depends on where the tower stands",
                       file_.source("XOffset"));
  }

  const Input& file_;
  FileAccount& account_;
};

}  // namespace

void read_inflowwind(const Input& main, FileAccount& account) {
  if (!main.has("CompInflow") && !main.has("InflowFile")) return;
  offer("inflow", main.source("InflowFile"), account, [&](FileAccount& keys) {
    const int module = main.choice("CompInflow", 0, 2, 1);
    if (module == 0 && main.choice("MHK", 0, 2, 0) != 0 && main.choice("CompSeaSt", 0, 9, 0) != 0)
      main.fail(main.require("CompInflow"), "the current is SeaState's, which is not read");
    if (module == 0) return keys.set("inflow", "uniform", main.source("CompInflow"));
    if (module == 2) main.fail(main.require("CompInflow"), "the wind comes from another program (CompInflow 2)");
    WindKeys(main.open("InflowFile"), keys).read();
    // A floating tidal turbine's heights start at the surface, and those of its current at the seabed.
    if (main.choice("MHK", 0, 2, 0) == 2)
      keys.set("ground.height", as_number(-main.number("WtrDpth")), main.source("WtrDpth"));
  });
}

}  // namespace wakeloom::modules::blade_reader::openfast
