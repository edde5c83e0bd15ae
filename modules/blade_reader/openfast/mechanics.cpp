#include <algorithm>
#include <array>

#include "framework/core/text.hpp"
#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

double amount(const Input& file, std::string_view name, bool may_be_zero = true) {
  const double value = file.number(name);
  if (value < 0 || (value == 0 && !may_be_zero))
    file.fail(file.require(name), fmt::format("{} must {}", name, may_be_zero ? "not be negative" : "be above zero"));
  return value;
}

ModeTuning read_tuning(const Input& file, int modes, const char* damping, const char* stiffness) {
  ModeTuning tuning;
  for (int mode = 1; mode <= modes; ++mode) {
    tuning.damping_ratios.push_back(amount(file, fmt::format("{}({})", damping, mode)) / 100);
    if (stiffness != nullptr)
      tuning.stiffness_factors.push_back(amount(file, fmt::format("{}({})", stiffness, mode), false));
  }
  return tuning;
}

// The columns are the share of the length, the mass, both stiffnesses and any twist. The factors scale the middle
// three. Under other names the columns go by position, as in ElastoDyn; a blade's second may be PitchAxis.
std::vector<BeamStation> read_beam_table(const Input& file, const char* count, const std::vector<const char*>& names,
                                         const std::array<const char*, 3>& factors, double length) {
  const std::size_t header = file.find(names.front()).value_or(file.require(factors[2]) + 1);
  const auto rows = file.rows(count, file.require(count), header, names.size());
  std::vector<std::string> words = file.words(header);
  std::ranges::transform(words, words.begin(), lower_case);
  std::vector<std::size_t> columns(names.size());
  std::ranges::transform(names, columns.begin(), [&](const char* name) {
    return static_cast<std::size_t>(std::ranges::find(words, lower_case(name)) - words.begin());
  });
  if (std::ranges::max(columns) == words.size()) {
    const std::size_t twist = rows.front().numbers.size() > 5 ? 2 : 1;
    columns = names.size() == 4 ? std::vector<std::size_t>{0, 1, 2, 3}
                                : std::vector<std::size_t>{0, twist + 1, twist + 2, twist + 3, twist};
  }
  const std::array scales{amount(file, factors[0], false), amount(file, factors[1], false),
                          amount(file, factors[2], false)};
  std::vector<BeamStation> stations;
  for (const auto& row : rows) {
    if (row.numbers.size() <= std::ranges::max(columns))
      file.fail(row.line, fmt::format("expected {} numbers", std::ranges::max(columns) + 1));
    const auto cell = [&](std::size_t column) { return column < columns.size() ? row.numbers[columns[column]] : 0; };
    if (stations.empty() ? cell(0) != 0 : cell(0) * length <= stations.back().span)
      file.fail(row.line, fmt::format("{} must rise from 0 to 1", names.front()));
    if (std::min({cell(1), cell(2), cell(3)}) <= 0) file.fail(row.line, "masses and stiffnesses must be above zero");
    stations.push_back(
        {cell(0) * length, scales[0] * cell(1), scales[1] * cell(2), scales[2] * cell(3), cell(4) * degree});
  }
  // One station stands for a uniform beam.
  if (stations.size() == 1) {
    stations.push_back(stations.front());
    stations.back().span = length;
  }
  if (std::abs(stations.back().span - length) > 1e-3 * length)
    file.fail(header, fmt::format("{} must end at 1", names.front()));
  return stations;
}

double length_between(const Input& file, const char* start, const char* end) {
  const double length = file.number(end) - file.number(start);
  if (length <= 0) file.fail(file.require(end), fmt::format("{} must exceed {}", end, start));
  return length;
}

// The first blade's file, which all must equal.
Input common_blade_file(const Input& file, const char* name, int blades, std::size_t from) {
  const auto label = [&](int blade) { return fmt::format("{}({})", name, blade); };
  Input first = file.open(label(1), from);
  for (int blade = 2; blade <= std::min(blades, 3); ++blade) {
    // The second is read even under the same name, because checkpoints hold the sum of the files' checksums.
    if (!file.find(label(blade), from) || (blade > 2 && file.text(label(blade), from) == file.text(label(1), from)))
      continue;
    const Input other = file.open(label(blade), from);
    bool equal = other.size() == first.size();
    for (std::size_t line = 0; equal && line < first.size(); ++line) equal = other.words(line) == first.words(line);
    if (!equal)
      file.fail(file.require(label(blade), from),
                fmt::format("{} differs from {}, and a structure has equal blades", label(blade), label(1)));
  }
  return first;
}

Beam read_blade_beam(const Input& structure, int blades) {
  Input file = common_blade_file(structure, "BldFile", blades, 0);
  file.name_by_position(blade_labels);
  const double tip_mass = amount(structure, "TipMass(1)");
  for (int blade = 2; blade <= std::min(blades, 3); ++blade) {
    const std::string name = fmt::format("TipMass({})", blade);
    if (structure.given(name).value_or(tip_mass) != tip_mass)
      structure.fail(structure.require(name), name + " differs from TipMass(1), and a structure has equal blades");
  }
  return {read_beam_table(file, "NBlInpSt", {"BlFract", "BMassDen", "FlpStff", "EdgStff", "StrcTwst"},
                          {"AdjBlMs", "AdjFlSt", "AdjEdSt"}, length_between(structure, "HubRad", "TipRad")),
          false, tip_mass, read_tuning(file, 2, "BldFlDmp", "FlStTunr"), read_tuning(file, 1, "BldEdDmp", nullptr)};
}

Beam read_tower_beam(const Input& structure) {
  if (structure.number("TowerHt") < structure.number("TowerBsHt"))
    structure.fail(structure.require("TowerHt"), "this tower hangs, and only one that stands can bend");
  Input file = structure.open("TwrFile");
  file.name_by_position(tower_labels);
  return {read_beam_table(file, "NTwInpSt", {"HtFract", "TMassDen", "TwFAStif", "TwSSStif"},
                          {"AdjTwMa", "AdjFASt", "AdjSSSt"}, length_between(structure, "TowerBsHt", "TowerHt")),
          false, amount(structure, "YawBrMass"), read_tuning(file, 2, "TwrFADmp", "FAStTunr"),
          read_tuning(file, 2, "TwrSSDmp", "SSStTunr")};
}

// A beam that cannot be read stops only a structure that needs it.
template <class Read>
Beam beam_or_obstacle(const char* part, const char* source, FileAccount& account, const Read& read) {
  try {
    Beam beam = read();
    account.taken.push_back(fmt::format("the {} ({})", part, source));
    return beam;
  } catch (const InputError& error) {
    account.left_out.push_back(fmt::format("the {}: {}", part, error.what()));
    return {.obstacle = error.what()};
  }
}

}  // namespace

void read_mechanics(const Deck& deck, const Input& structure, Turbine& turbine) {
  Mechanics& found = turbine.mechanics;
  found.generator_inertia = amount(structure, "GenIner");
  found.gear_ratio = amount(structure, deck.simplified ? "GBoxRatio" : "GBRatio", false);
  if (deck.simplified) {
    found.blade.obstacle = found.tower.obstacle = "Simplified ElastoDyn (CompElast 3) describes only a rigid turbine";
    return;
  }
  const int blades = turbine.blades.value_or(1);
  if (deck.beamdyn && deck.main) {
    const Input& main = *deck.main;
    found.blade = beam_or_obstacle("blades' masses and stiffnesses", "BDBldFile", turbine.account, [&] {
      return read_beamdyn(common_blade_file(main, "BDBldFile", blades, main.of_rotor("EDFile", deck.rotor)));
    });
    found.blade.obstacle =
        found.blade.obstacle.empty()
            ? "the deck's blades are BeamDyn's (CompElast 2), whose coupled bending and twist the modes cannot "
              "represent; use the structure flexible"
            : "the deck's blades are BeamDyn's (CompElast 2), and cannot be used: " + found.blade.obstacle;
  } else {
    found.blade = beam_or_obstacle("blades' masses and stiffnesses", "BldFile", turbine.account,
                                   [&] { return read_blade_beam(structure, blades); });
  }
  found.tower = beam_or_obstacle("tower's masses and stiffnesses", "TwrFile", turbine.account,
                                 [&] { return read_tower_beam(structure); });
  found.tower_top = structure.number("TowerHt");
  found.hub_mass = amount(structure, "HubMass");
  found.hub_offset = structure.number("HubCM");
  found.hub_inertia = amount(structure, "HubIner");
  found.nacelle_mass = amount(structure, "NacMass");
  found.nacelle_centre = {structure.number("NacCMxn"), structure.number("NacCMyn"), structure.number("NacCMzn")};
  found.gearbox_efficiency = amount(structure, "GBoxEff", false) / 100;
  turbine.account.taken.push_back(
      fmt::format("the hub, nacelle and drivetrain ({})", structure.file().path().filename().string()));
  if (!structure.flag("DrTrDOF")) return;
  found.shaft_stiffness = amount(structure, "DTTorSpr");
  found.shaft_damping = amount(structure, "DTTorDmp");
}

}  // namespace wakeloom::modules::blade_reader::openfast
