#include <fmt/format.h>
#include <map>
#include <span>
#include "framework/core/text.hpp"
#include "modules/blade_reader/hawc2.hpp"

namespace wakeloom::modules::blade_reader::htc {
namespace {

bool all_alike(const std::vector<double>& angles) {
  const auto [least, most] = std::ranges::minmax(angles);
  return most - least < 1e-6;
}

std::string in_degrees(double angle) { return fmt::format("{:.6g} deg", angle / degree); }

// A blade's x leads to its leading edge, and at zero pitch lies along its motion.
void add_pitch(const Command& aero, const std::vector<double>& pitches, FileAccount& account) {
  const std::string source = aero.file->path().filename().string() + ", orientation";
  if (std::abs(pitches.front()) > 1e-6) account.set("pitch", in_degrees(pitches.front()), source);
  if (all_alike(pitches)) return;
  std::vector<std::string> offsets;
  offsets.reserve(pitches.size());
  for (const double pitch : pitches) offsets.push_back(in_degrees(pitch - pitches.front()));
  account.set("pitch_offsets", fmt::format("[{}]", fmt::join(offsets, ", ")), source);
}

void add_rotor(const Command& structure, const Command& aero, Turbine& turbine) {
  const Command& hub = aero.require({"hub_vec"});
  const Placement shaft = place(structure, hub.text(0), hub);
  const double axis = std::abs(hub.number(1));
  if (axis != 1 && axis != 2 && axis != 3) hub.fail("the axis must be 1, 2 or 3, with a sign");
  Vec3 downwind = std::copysign(1.0, hub.number(1)) * shaft.axes[static_cast<std::size_t>(axis) - 1];
  if (downwind.y < 0) {
    downwind = -downwind;
    turbine.account.require("rotation", "the rotor's vector points upwind", hub.source());
  }
  turbine.blades = static_cast<int>(std::clamp(aero.require({"nblades"}).number(0), 0.0, 1e3));
  std::vector<double> cones;
  std::vector<double> pitches;
  for (int number = 1; number <= std::clamp(*turbine.blades, 1, 24); ++number) {
    const Command& link = link_of(aero, number);
    const Placement blade = place(structure, link.text(2), link);
    const Vec3 forward = cross(downwind, blade.axes[2]);
    if (norm(forward) < 0.1) link.fail("this blade lies along the shaft; check hub_vec");
    cones.push_back(-std::asin(std::clamp(dot(blade.axes[2], downwind), -1.0, 1.0)));
    pitches.push_back(std::atan2(dot(blade.axes[0], cross(forward, blade.axes[2])), dot(blade.axes[0], forward)));
    if (number > 1) continue;
    const double hub_radius = norm(across(blade.origin - shaft.origin, downwind)) / std::cos(cones.front());
    const Vec3 apex = blade.origin - hub_radius * blade.axes[2];
    const double yaw = std::atan2(downwind.x, downwind.y);
    turbine.hub_radius = hub_radius;
    turbine.hub_height = -apex.z;
    turbine.overhang = dot(place(structure, chain_to(structure, hub.text(0), hub).front(), hub).origin - apex,
                           {std::sin(yaw), std::cos(yaw), 0});
    if (std::abs(yaw) > 1e-6)
      turbine.account.set("yaw", in_degrees(yaw), hub.file->path().filename().string() + ", orientation");
  }
  turbine.cone = cones.front();
  turbine.tilt = std::asin(std::clamp(downwind.z, -1.0, 1.0));
  if (!all_alike(cones)) turbine.cones = cones;
  add_pitch(aero, pitches, turbine.account);
}

// A bearing of constant speed comes before the speed at the start. Bearings other than the shaft's and the blades' are
// taken as fixed.
void add_bearings(const Command& structure, const Command& aero, FileAccount& account) {
  const Command& hub = aero.require({"hub_vec"});
  const std::vector<std::string> to_shaft = chain_to(structure, hub.text(0), hub);
  std::optional<FileSetting> speed;
  const auto take_speed = [&](const Command& command, std::size_t index) {
    speed = {"speed", fmt::format("{} rad/s", std::abs(command.number(index))), command.source()};
  };
  const auto second_body = [](const Command& block) {
    const Command* body = block.find({"body2", "mbdy2"});
    return body != nullptr ? lower_case(body->text(0)) : "";
  };
  for (const Command& block : structure.require({"orientation"}).inside) {
    const Command* start = block.find({"body2_ini_rotvec_d1", "mbdy2_ini_rotvec_d1"});
    if (start != nullptr && second_body(block) == to_shaft.back()) take_speed(*start, 3);
  }
  const Command* constraints = structure.find({"constraint"});
  for (const Command& block : constraints != nullptr ? std::span(constraints->inside) : std::span<const Command>()) {
    if (!block.name.starts_with("bearing")) continue;
    const std::string body = second_body(block);
    const bool pitches = std::ranges::any_of(
        aero.inside, [&](const Command& link) { return link.name == "link" && lower_case(link.text(2)) == body; });
    if (const Command* constant = block.find({"omegas"}); body == to_shaft.back() && constant != nullptr)
      take_speed(*constant, 0);
    if (body != to_shaft.back() && !pitches)
      account.left_out.push_back(fmt::format("the bearing of {} ({})", body, block.name));
  }
  if (speed) account.settings.push_back(*speed);
}

// The first two models measure from the origin. The second two measure along the body that they name.
TowerShape read_shadow_block(const Command& structure, const Command& block, FileAccount& account) {
  const bool jet = block.name.find("jet") != std::string::npos;
  double foot = 0;
  double rise = 1;
  if (const Command* link = block.find({"tower_mbdy_link"})) {
    const Placement tower = place(structure, link->text(0), *link);
    foot = -tower.origin.z;
    rise = -std::copysign(1.0, centre_line(structure, link->text(0), *link).back().number(3) * tower.axes[2].z);
  }
  if (const Command* offset = block.find({"tower_offset"}); offset != nullptr && offset->number(0) != 0)
    account.require("tower", "a shadow with an offset is not read", offset->source());
  std::map<double, TowerStation> stations;
  for (const Command& row : block.inside) {
    if (row.name != "radius") continue;
    const double height = foot + rise * std::abs(row.number(0));
    stations[height] = {height, 2 * std::abs(row.number(1)), jet ? row.number(2) : 0};
  }
  TowerShape tower{{}, !jet, jet};
  for (const auto& entry : stations) tower.stations.push_back(entry.second);
  return tower;
}

// With the shadow off, the case can still turn it on for the tower of any block.
void add_tower(const Command& structure, const Command& wind, Turbine& turbine) {
  constexpr std::array blocks{"tower_shadow_potential", "tower_shadow_jet", "tower_shadow_potential_2",
                              "tower_shadow_jet_2"};
  const Command* method = wind.find({"tower_shadow_method"});
  const double number = method != nullptr ? method->number(0) : 0;
  if (method != nullptr && number != 0) {
    if (number != std::clamp(std::floor(number), 1.0, 4.0)) method->fail("must be from 0 to 4");
    const Command& block = wind.require({blocks[static_cast<std::size_t>(number) - 1]});
    turbine.tower = read_shadow_block(structure, block, turbine.account);
    turbine.account.taken.push_back(fmt::format("the tower's shape ({})", block.source()));
  } else if (const Command* block = wind.find({blocks[0], blocks[1], blocks[2], blocks[3]})) {
    FileAccount unused;
    turbine.tower = read_shadow_block(structure, *block, unused);
    if (method != nullptr) turbine.tower.influence = turbine.tower.shadow = false;
  }
}

// induction_method, tiploss_method and aerosections belong to HAWC2's own wake, and the case's takes its place.
void add_aerodynamics(const Command& aero, FileAccount& account) {
  constexpr std::array known{"name",           "nblades",         "hub_vec",
                             "link",           "ae_filename",     "pc_filename",
                             "ae_sets",        "aerocalc_method", "induction_method",
                             "tiploss_method", "aerosections",    "aero_distribution",
                             "bemwake_method", "nearwake_method", "output_profile_coef_filename"};
  for (const Command& command : aero.inside) {
    if (command.name.starts_with("dynstall_") || std::ranges::count(known, command.name) > 0) continue;
    account.require(
        "ignore_unknown",
        fmt::format("{}:{}: {} is not read", command.file->path().filename().string(), command.line + 1, command.name),
        command.source());
  }
  if (const Command* method = aero.find({"aerocalc_method"}); method != nullptr && method->number(0) == 0)
    account.require("model", "the model has its aerodynamic loads switched off", method->source());
  const Command* stall = aero.find({"dynstall_method"});
  if (stall == nullptr) return;
  if (stall->number(0) == 0) return account.set("model.dynamic_stall", "none", stall->source());
  // 2 is the model of Hansen, Gaunaa and Madsen (2004), and 3 the same with flaps.
  if (stall->number(0) > 3)
    return account.require("model.dynamic_stall", "this model of dynamic stall is not available", stall->source());
  account.set("model.dynamic_stall", stall->number(0) == 1 ? "oye" : "beddoes_leishman", stall->source());
  for (const Command& block : aero.inside) {
    if (block.name.starts_with("dynstall_") && !block.inside.empty())
      account.left_out.push_back(fmt::format("the constants and any flaps of dynamic stall ({})", block.name));
  }
}

}  // namespace

const Command& link_of(const Command& aero, int blade) {
  const auto own = std::ranges::find_if(
      aero.inside, [&](const Command& each) { return each.name == "link" && each.number(0) == blade; });
  return own != aero.inside.end() ? *own : aero.require({"link"});
}

void read_turbine(const Command& model, Turbine& turbine) {
  const Command& structure = model.require({"new_htc_structure"});
  const Command& aero = model.require({"aero"});
  FileAccount& account = turbine.account;
  account.taken.push_back(
      fmt::format("the blades, their profiles and the rotor's place ({})", model.file->path().filename().string()));
  add_rotor(structure, aero, turbine);
  add_bearings(structure, aero, account);
  add_aerodynamics(aero, account);
  if (const Command* wind = model.find({"wind"})) {
    if (const Command* density = wind->find({"density"}))
      account.set("fluid.density", fmt::format("{}", density->number(0)), density->source());
    add_tower(structure, *wind, turbine);
    if (wind->find({"wsp"}) != nullptr)
      account.left_out.emplace_back("the wind, which the case's inflow replaces (wsp)");
  }
  for (const auto& [block, part] : {std::pair{"dll", "the controller and the other libraries"},
                                    {"hydro", "the water's loads"},
                                    {"soil", "the soil"},
                                    {"aerodrag", "the drag of the tower and the nacelle"},
                                    {"force", "the external forces"}}) {
    if (model.find({block}) != nullptr) account.left_out.push_back(fmt::format("{} ({})", part, block));
  }
  if (structure.find({"ext_sys"}) != nullptr)
    account.left_out.emplace_back("the external systems, such as moorings (ext_sys)");
}

}  // namespace wakeloom::modules::blade_reader::htc
