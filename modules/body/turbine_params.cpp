#include "modules/body/turbine_params.hpp"

#include <algorithm>

namespace wakeloom::modules::body {

void NacelleParams::declare(Schema& schema) {
  schema.add("diameter", diameter,
             {.default_value = "none", .unit = Unit::length, .range = positive, .help = "Without it there is none."});
  schema.add("length", length,
             {.default_value = "auto",
              .unit = Unit::length,
              .range = positive,
              .help = "Along the shaft, from the hub towards the tower. auto is three diameters."});
  schema.add(
      "drag_coefficient", drag_coefficient,
      {.default_value = "0.85",
       .range = {0, 2},
       .help = "Along the shaft, on the area of its end. The default is a blunt cylinder's; a round nose has less."});
  schema.add("side_drag_coefficient", side_drag_coefficient,
             {.default_value = "0.7", .range = {0, 2}, .help = "Across the shaft, on its diameter times its length."});
  schema.without_effect(
      {"length", "drag_coefficient", "side_drag_coefficient"}, [this] { return !diameter; }, "without a diameter");
}

void TurbineParams::declare(Schema& schema) {
  schema.add("turbine", turbine,
             {.default_value = "none",
              .help = "An OpenFAST .fst or AeroDyn file, a windIO file, a HAWC2 htc file or a QBlade .trb file. It "
                      "sets the keys that the "
                      "case leaves out, also speed and the fluid."});
  schema.add("rotor_number", rotor_number,
             {.default_value = "none",
              .range = {1, 1000},
              .help = "Which rotor this is, of an OpenFAST or HAWC2 model that has several."});
  schema.add("ignore_unknown", ignore_unknown,
             {.default_value = "false",
              .help = "Whether to run on where the turbine's files have settings of unknown names."});
  AxialRotorParams::declare(schema, true);
  schema.settings_from_file("blade", [this] { return file_settings(); });
  schema.add("hub_height", hub_height,
             {.default_value = "auto",
              .unit = Unit::length,
              .range = positive,
              .help = "Above the tower's foot. auto is the turbine file's."});
  schema.add(
      "overhang", overhang,
      {.default_value = "auto",
       .unit = Unit::length,
       .help = "How far the hub lies upwind of the tower's axis; negative for a downwind rotor. auto is the file's."});
  schema.add("standing", standing,
             {.default_value = "false",
              .help = "Whether position lies on the ground, hub_height below the hub. Left out, it is true for a "
                      "position at z = 0 if another turbine has no position."});
  schema.add_slot("tower", tower, {.default_value = "cylinder", .help = "Disturbs the wind at this rotor's blades."});
  schema.add_group("nacelle", nacelle, "A cylinder whose drag leaves a wake on the mesh.");
  dynamics.declare(schema);
  schema.without_effect({"rotor_number", "ignore_unknown"}, [this] { return turbine.empty(); }, "without turbine");
  schema.without_effect(
      {"standing"}, [this] { return !position || (turbine.empty() && !hub_height); },
      "without a position and the hub's height");
  schema.without_effect(
      {"blade.shapes"}, [this] { return !model->traits().needs_outlines || blade.file.empty(); },
      "but for a table and the model panel");
}

Turbine TurbineParams::read_file(BladeFile keys) const {
  if (!blade.file.empty()) keys.polars.folder.clear();
  keys.polars.whole_turbine = true;
  keys.polars.rotor_number = rotor_number;
  Turbine found = keys.read(turbine, "turbine");
  std::erase_if(found.account.settings, [&](const FileSetting& setting) {
    if (setting.key != "ignore_unknown") return false;
    if (!ignore_unknown)
      throw KeyError("turbine",
                     setting.obstacle + "; mend the name, or set ignore_unknown to true if it cannot matter");
    found.account.left_out.push_back("what is unknown: " + setting.obstacle);
    return true;
  });
  return found;
}

// The keys that follow blade have not been read yet.
std::vector<FileSetting> TurbineParams::file_settings() const {
  if (turbine.empty()) return {};
  BladeFile keys = blade;
  keys.polars.blade = false;
  return read_file(keys).account.settings;
}

Turbine TurbineParams::read() const {
  if (turbine.empty() && blade.file.empty())
    throw KeyError("blade.file", "missing; give a blade's file, or a whole turbine's as turbine");
  Turbine found;
  if (!turbine.empty()) {
    BladeFile keys = blade;
    keys.polars.blade = blade.file.empty();
    keys.polars.mechanics = dynamics.needed();
    keys.polars.outlines = blade.file.empty() && model->traits().needs_outlines;
    found = read_file(keys);
    if (!found.blades && !blades) {
      throw KeyError("turbine",
                     "this file does not describe the rotor (an AeroDyn file needs its ElastoDyn file in the same "
                     "folder); give the .fst file, or the keys blades and hub_radius");
    }
    std::vector<std::string> replaced;
    for (const auto& [key, given] : {std::pair{"blade.file", !blade.file.empty()},
                                     {"blades", blades && found.blades},
                                     {"hub_radius", hub_radius && found.hub_radius},
                                     {"cone", cone && found.cone},
                                     {"tilt", tilt && found.tilt},
                                     {"hub_height", hub_height && found.hub_height},
                                     {"overhang", overhang && found.overhang}}) {
      if (given) replaced.emplace_back(key);
    }
    if (!replaced.empty())
      found.account.left_out.push_back(fmt::format("what the case replaces by {}", fmt::join(replaced, ", ")));
    if (!dynamics.structure->flexible())
      found.account.left_out.emplace_back("any flexibility, since the structure is rigid");
  }
  if (!blade.file.empty()) {
    Turbine own = blade.read_counted(*model);
    found.blade = std::move(own.blade);
    if (!found.blades) found.blades = own.blades;
    found.other_blades.clear();
  }
  if (cone) found.cones.clear();
  // The tower grows with the hub's height.
  if (hub_height && found.hub_height) {
    if (*found.hub_height <= 0)
      throw KeyError("hub_height", "the file's hub hangs below its tower's foot; remove this key, and give position");
    for (TowerStation& station : found.tower.stations) station.height *= *hub_height / *found.hub_height;
  }
  if (hub_height) found.hub_height = hub_height;
  if (overhang) found.overhang = overhang;
  return found;
}

AxialRotorParams TurbineParams::at_hub(const Turbine& found) const {
  AxialRotorParams keys = *this;
  if (standing && keys.position) keys.position->z += found.hub_height.value_or(0);
  return keys;
}

}  // namespace wakeloom::modules::body
