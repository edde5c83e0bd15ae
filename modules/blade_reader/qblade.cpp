#include "framework/files/qblade.hpp"
#include <fmt/format.h>
#include <map>
#include <sstream>
#include "framework/bodies/reading.hpp"
#include "framework/core/text.hpp"
#include "framework/files/coordinates.hpp"
#include "framework/files/polar_rows.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

namespace qb = wakeloom::qblade;

constexpr const char* vertical_axis = "this rotor has a vertical axis; describe it with the keys of a cross_flow_rotor";

// The folder blade.polars takes the place of the one that the row names.
std::shared_ptr<const Polar> station_polar(const TextFile& blade, std::size_t line, std::string name,
                                           const PolarSource& source, double aspect_ratio) {
  if (!source.folder.empty())
    name = std::filesystem::absolute(source.folder / name.substr(name.find_last_of("/\\") + 1)).string();
  const TextFile file = blade.named(line, name);
  const auto polar = read_polar({file.path()}, source.readers, aspect_ratio);
  return source.outlines ? polar->with_outline(read_outline(qb::require(file, "FOILNAME").open())) : polar;
}

// The columns go by position: the radius, chord and twist; the offsets of the thread axis towards the trailing edge and
// downwind; where that axis lies on the chord; and the polar's file.
Turbine read_bld(const TextFile& file, const PolarSource& polars) {
  const qb::Setting type = qb::require(file, "ROTORTYPE");
  if (type.value == "VAWT") file.fail(type.line, vertical_axis);
  if (type.value != "HAWT") file.fail(type.line, "only a HAWT's blade is read; give this one as a table");
  if (const auto damage = qb::find_heading(file, "bdamage"))
    file.fail(*damage, "damage to one blade is not modelled; remove this block");
  const auto header = qb::find_heading(file, "pos");
  if (!header) file.fail("no line names the columns POS, CHORD and TWIST");
  Turbine turbine;
  Blade& blade = turbine.blade;
  std::vector<std::pair<std::size_t, std::string>> names;
  for (std::size_t line = *header + 1; line < file.lines().size(); ++line) {
    const std::string_view text = trimmed(file.lines()[line]);
    if (text.starts_with("--") || text.starts_with("AFC_")) break;
    if (text.empty()) continue;
    std::istringstream stream{std::string(text)};
    std::array<double, 6> row{};
    std::string word;
    bool whole = true;
    for (double& cell : row) {
      const auto number = stream >> word ? parse_number(word) : std::nullopt;
      whole = whole && number;
      cell = number.value_or(0);
    }
    if (!whole || !std::getline(stream >> std::ws, word))
      file.fail(line, "expected POS, CHORD, TWIST, OFFSET_X, OFFSET_Y, the axis and the polar's file");
    if (!blade.stations.empty() && row[0] <= blade.stations.back().span) file.fail(line, "POS must rise");
    if (row[1] < 0) file.fail(line, "the chord must not be negative");
    const double twist = row[2] * degree;
    const double ahead = (row[5] - 0.25) * row[1];
    blade.stations.push_back(
        {row[0], row[1], twist, row[4] - ahead * std::sin(twist), row[3] - ahead * std::cos(twist)});
    names.emplace_back(line, word);
  }
  if (blade.stations.size() < 2) file.fail("a blade needs at least two stations");
  std::map<std::string, std::shared_ptr<const Polar>> known;
  if (!polars.blade) names.clear();
  for (const auto& [line, name] : names) {
    auto& polar = known[name];
    if (!polar) polar = station_polar(file, line, name, polars, blade.aspect_ratio());
    blade.airfoils.push_back({blade.stations[blade.airfoils.size()].span, polar});
  }
  if (const auto blades = qb::find(file, "NUMBLADES"))
    turbine.blades = static_cast<int>(std::clamp(blades->number(), 0.0, 1e3));
  turbine.account.taken.push_back(
      fmt::format("the blade and its {} airfoils ({})", known.size(), file.path().filename().string()));
  if (qb::find_heading(file, "afc")) blade.warnings.emplace_back("the blade's flaps (AFC) are left out");
  return turbine;
}

// QBlade's cone, tilt and overhang are positive away from the tower, on either side of it. The overhang lies along the
// shaft.
void place_rotor(double cone, double tilt, double overhang, double shaft_height, bool downwind, Turbine& turbine) {
  const double side = downwind ? -1 : 1;
  turbine.cone = side * cone * degree;
  turbine.tilt = side * tilt * degree;
  turbine.overhang = side * overhang * std::cos(tilt * degree);
  turbine.hub_height = shaft_height + overhang * std::sin(tilt * degree);
}

// A structural model's geometry takes the place of the turbine file's.
void add_structural_model(const TextFile& file, bool downwind, Turbine& turbine) {
  const auto number = [&](const char* keyword, double otherwise = 0) {
    return qb::number_or(file, keyword, otherwise);
  };
  FileAccount& account = turbine.account;
  place_rotor(number("PRECONE"), number("SHFTTILT"), number("OVERHANG"),
              qb::require(file, "TWRHEIGHT").number() + number("TWR2SHFT"), downwind, turbine);
  if (const auto blades = qb::find(file, "NUMBLD"))
    turbine.blades = static_cast<int>(std::clamp(blades->number(), 0.0, 1e3));
  if (const auto base = qb::find(file, "SUBFILE"); base && !base->value.empty()) {
    account.require("hub_height", "the tower stands on a substructure, whose height is not read", base->source());
    account.left_out.emplace_back("the substructure (SUBFILE)");
  }
  std::vector<std::string> errors;
  for (int blade = 1; blade <= std::min(turbine.blades.value_or(3), 24); ++blade)
    errors.push_back(fmt::format("{} deg", qb::number_or(file, fmt::format("ERRORPITCH_{}", blade), 0)));
  if (std::ranges::count(errors, "0 deg") < std::ssize(errors))
    account.set("pitch_offsets", fmt::format("[{}]", fmt::join(errors, ", ")),
                file.path().filename().string() + ", ERRORPITCH");
  if (number("ERRORYAW") != 0)
    account.require("yaw", "the error of the yaw sensor is not modelled", qb::require(file, "ERRORYAW").source());
  Mechanics& found = turbine.mechanics;
  found.blade.obstacle = "QBlade's tables of the blade's structure (BLDFILE) are not read";
  found.nacelle_mass = number("NACMASS") + number("YAWBRMASS");
  found.nacelle_centre = {number("NACCMX"), number("NACCMY"), number("NACCMZ")};
  found.hub_mass = number("HUBMASS");
  found.hub_inertia = number("HUBINER");
  found.gear_ratio = number("GBRATIO", 1);
  found.gearbox_efficiency = number("GBOXEFF", 1);
  found.generator_inertia = number("GENINER");
  if (number("DRTRDOF") != 0) {
    found.shaft_stiffness = number("DTTORSPR");
    found.shaft_damping = number("DTTORDMP");
  }
  if (found.gear_ratio <= 0 || found.gearbox_efficiency <= 0) file.fail("GBRATIO and GBOXEFF must be above zero");
  account.taken.push_back(
      fmt::format("the rotor's place, the nacelle and the drivetrain ({})", file.path().filename().string()));
  account.left_out.emplace_back("the beams of the blades and the tower (BLDFILE, TWRFILE)");
}

void add_section_models(const TextFile& file, FileAccount& account) {
  if (const auto stall = qb::find(file, "DYNSTALLTYPE")) {
    // ATEFlap is the model of Hansen, Gaunaa and Madsen with flaps.
    const std::map<double, const char*> models{{0, "none"}, {1, "oye"}, {3, "beddoes_leishman"}};
    if (const auto model = models.find(stall->number()); model == models.end()) {
      account.require("model.dynamic_stall", "this model of dynamic stall is not available", stall->source());
    } else if (model->first != 0) {
      account.set("model.dynamic_stall", model->second, stall->source());
      account.left_out.emplace_back("the time constants of dynamic stall (TF_OYE, TF_ATE, TP_ATE)");
    }
  }
  if (const auto delay = qb::find(file, "HIMMELSKAMP"); delay && delay->number() != 0)
    account.set("stall_delay", "snel", delay->source());
}

// The settings of the wake and of the discretisation are those of QBlade's own solver, and the case's take their place.
Turbine read_trb(const TextFile& file, const PolarSource& polars) {
  const auto number = [&](const char* keyword) { return qb::number_or(file, keyword, 0); };
  if (number("TURBTYPE") != 0) file.fail(qb::require(file, "TURBTYPE").line, vertical_axis);
  Turbine turbine = read_bld(qb::require(file, "BLADEFILE").open(), polars);
  if (const auto blades = qb::find(file, "NUMBLADES"))
    turbine.blades = static_cast<int>(std::clamp(blades->number(), 0.0, 1e3));
  if (!polars.whole_turbine) return turbine;
  FileAccount& account = turbine.account;
  const bool downwind = number("ROTORCONFIG") != 0;
  const bool shadow = number("TOWERSHADOW") != 0;
  if (const auto model = qb::find(file, "STRUCTURALFILE"); model && !model->value.empty()) {
    add_structural_model(model->open(), downwind, turbine);
    if (shadow)
      account.require("tower", "the tower's diameters are in its structural table, which is not read",
                      qb::require(file, "TOWERSHADOW").source());
  } else {
    const double height = qb::require(file, "TOWERHEIGHT").number();
    if (height <= 0) file.fail("TOWERHEIGHT must be above zero");
    place_rotor(number("ROTORCONE"), number("SHAFTTILT"), number("OVERHANG"), height, downwind, turbine);
    const double drag = number("TOWERDRAG");
    turbine.tower = {{{0, 2 * number("TOWERBOTRAD"), drag}, {height, 2 * number("TOWERTOPRAD"), drag}}, shadow, shadow};
    turbine.tower.bak = true;
    account.taken.push_back(fmt::format("the rotor's place and the tower ({})", file.path().filename().string()));
  }
  if (number("ROTATIONALDIR") != 0)
    account.set("rotation", "counterclockwise", qb::require(file, "ROTATIONALDIR").source());
  add_section_models(file, account);
  if (number("CONTROLLERTYPE") != 0) account.left_out.emplace_back("the controller (CONTROLLERFILE)");
  return turbine;
}

class QBlade final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return qb::find(file, "BLADEFILE") || qb::find(file, "ROTORTYPE");
  }
  [[nodiscard]] std::string expects() const override { return "a QBlade .trb or .bld file"; }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    if (polars.rotor_number > 1) throw KeyError("rotor_number", "a QBlade turbine has only 1");
    return (qb::find(file, "BLADEFILE") ? read_trb : read_bld)(file, polars);
  }
};

}  // namespace

Module qblade() { return describe<BladeReader, QBlade>("qblade", "QBlade's turbines (.trb) and blades (.bld)."); }

}  // namespace wakeloom::modules::blade_reader
