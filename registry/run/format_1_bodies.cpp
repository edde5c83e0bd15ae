#include "registry/run/format_1.hpp"
#include "registry/run/format_1_layouts.hpp"

namespace wakeloom::format_1 {
namespace {

void name_potential(Records& records, const std::string& name) {
  for (const char* member : {"/values", "/slopes", "/time_step"}) records.numbers(name + member);
}

void name_motion_and_response(Records& records) {
  records.numbers("motion/time");
  records.numbers("motion/yaw");
  records.many("motion/pitch", layouts().coordinate);
  records.numbers("motion/demands/generator_torque");
  records.numbers("motion/demands/yaw_rate");
  records.numbers("motion/demands/pitch");
  records.numbers("motion/lag_states", doubles(2));
  records.numbers("demanded_pitch_rates");
  records.numbers("controller_updates", int64);

  records.numbers("aerodynamic_loads/times", doubles(2));
  records.many("aerodynamic_loads/previous", layouts().load_sample);
  records.many("aerodynamic_loads/latest", layouts().load_sample);
  records.many("aerodynamic_loads/linearisation", layouts().load_tangent);

  records.one("response/rotor", layouts().coordinate);
  records.one("response/generator", layouts().coordinate);
  records.numbers("response/generator_torque");
  records.many("response/tip_deflections", layouts().tip_deflection);
  records.many("response/root_moments", layouts().root_moment);
  records.numbers("response/tower_top_deflection", vec3);
  records.numbers("response/tower_base_moment", vec3);
  records.numbers("response/tower_top_acceleration", vec3);
  records.numbers("response/nodding_acceleration");

  const std::size_t loads = records.take_size();
  records.add_size("rainflow", loads);
  for (std::size_t load = 0; load < loads; ++load) {
    records.numbers("rainflow/" + std::to_string(load) + "/turning_points");
    records.numbers("rainflow/" + std::to_string(load) + "/damage");
  }
}

// That release passed the first 19 of today's 52 records.
void name_discon(Records& records) {
  std::vector<std::array<float, 52>> inputs;
  for (const auto& stored : records.take().as<std::array<float, 19>>())
    std::ranges::copy(stored, inputs.emplace_back().begin());
  records.add("controller/inputs", inputs);
  records.numbers("controller/last_demands", {NumberType::float32, 3});
}

}  // namespace

void name_pose(Records& records, const std::string& name, bool has_blades) {
  if (has_blades) {
    records.many(name + "/edges", layouts().edge);
  } else {
    records.take();  // that release gave a hull the edges of a blade
    records.add_size(name + "/edges", 0);
  }
  records.one(name + "/swept_volume", layouts().swept_volume);
  for (const char* member :
       {"/velocity", "/tower_foot", "/tower_axis", "/surface/corners", "/surface/points", "/surface/velocities"}) {
    records.numbers(name + member, vec3);
  }
  std::size_t sections = 0;
  while (records.peek(sections).element_bytes > vec3.bytes()) ++sections;  // vectors follow them
  records.gather(name + "/sections", layouts().section, sections);
}

void name_loads(Records& records, const Keys& keys, const std::string& key) {
  records.many("loading/sections", layouts().section_load);
  records.numbers("loading/ring_circulation");
  records.many("loading/unsteady", layouts().section_memory);
  name_pose(records, "pose", value_at(keys, key) != "hull");
  records.numbers("onset", vec3);
  records.numbers("fastest_onset");
}

// Of the built-in bodies, only a rotor with a structure or a controller had records.
void name_body(Records& records, const Keys& keys, const std::string& key) {
  if (value_at(keys, key) != "rotor" || records.left() == 0) return name_unknown(records);
  name_motion_and_response(records);

  const std::string structure = value_at(keys, key + ".structure");
  const std::string controller = value_at(keys, key + ".controller");
  if (structure == "modal" || structure == "rigid") {
    for (const char* name : {"structure/coordinates", "structure/velocities", "structure/accelerations"})
      records.numbers(name);
  } else if (controller == "fixed" || controller == "variable_speed" || controller == "discon") {
    const std::size_t of_controller = controller == "fixed" ? 0 : (controller == "discon" ? 2 : 1);
    records.number("structure/", records.left() - std::min(of_controller, records.left()));
    while (records.left() > of_controller) records.take();
  } else {
    records.number("structure/", records.left());  // nothing tells two plugins' records apart, so both get all
  }
  if (controller == "variable_speed") return records.one("controller", layouts().variable_speed);
  if (controller == "discon") return name_discon(records);
  name_unknown(records, "controller/");
}

void name_model(Records& records, const Keys& keys, const std::string& key) {
  if (value_at(keys, key) == "hull") {
    name_potential(records, "potential");
    return records.many("panels", layouts().skin_cell);
  }
  if (value_at(keys, key + ".model") != "panel") return name_unknown(records);
  records.many("tables/reference_conditions", layouts().panel_anchor);
  const std::size_t sections = records.take_size();
  records.add_size("shed_vorticity", sections);
  for (std::size_t section = 0; section < sections; ++section)
    records.many("shed_vorticity/" + std::to_string(section), layouts().shed_step);
  std::size_t blades = 0;
  for (; records.left() > 0; ++blades) {
    const std::string blade = "blades/" + std::to_string(blades);
    name_potential(records, blade + "/potential");
    records.many(blade + "/panels", layouts().skin_cell);
    records.many(blade + "/strips", layouts().skin_strip);
  }
  records.add_size("blades", blades);
}

}  // namespace wakeloom::format_1
