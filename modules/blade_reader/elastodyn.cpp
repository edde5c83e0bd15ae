#include "modules/blade_reader/elastodyn.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/files/checksum.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

namespace ad = wakeloom::aerodyn;

// Files spell these both as Name(1) and as Name1.
std::string indexed(const TextFile& file, const char* name, int index) {
  const std::string plain = fmt::format("{}{}", name, index);
  return ad::find(file, plain) ? plain : fmt::format("{}({})", name, index);
}

double amount(const TextFile& file, std::string_view name, bool may_be_zero = true) {
  const double value = ad::number(file, name);
  if (value < 0 || (value == 0 && !may_be_zero))
    file.fail(ad::require(file, name),
              fmt::format("{} must {}", name, may_be_zero ? "not be negative" : "be above zero"));
  return value;
}

ModeTuning read_tuning(const TextFile& file, int modes, const char* damping, const char* stiffness) {
  ModeTuning tuning;
  for (int mode = 1; mode <= modes; ++mode) {
    tuning.damping_ratios.push_back(amount(file, indexed(file, damping, mode)) / 100);
    if (stiffness != nullptr) tuning.stiffness_factors.push_back(amount(file, indexed(file, stiffness, mode), false));
  }
  return tuning;
}

// The columns are the share of the length, the mass, both stiffnesses and any twist. The factors scale the middle
// three.
std::vector<BeamStation> read_beam_table(const TextFile& file, const char* count, const std::vector<const char*>& names,
                                         const std::array<const char*, 3>& factors, double length) {
  std::size_t header = 0;
  std::vector<std::string> words;
  for (; header < file.lines().size(); ++header) {
    words = ad::words(lower_case(file.lines()[header]));
    if (!words.empty() && words.front() == lower_case(names.front())) break;
  }
  if (header == file.lines().size()) file.fail(fmt::format("no table starts with the column {}", names.front()));
  std::vector<std::size_t> columns;
  for (const char* name : names) {
    const auto found = std::ranges::find(words, lower_case(name));
    if (found == words.end()) file.fail(header, fmt::format("the header has no column named {}", name));
    columns.push_back(static_cast<std::size_t>(found - words.begin()));
  }
  const std::array scales{amount(file, factors[0], false), amount(file, factors[1], false),
                          amount(file, factors[2], false)};
  std::vector<BeamStation> stations;
  for (const auto& row : ad::rows(file, ad::require(file, count), count, header + 2, std::ranges::max(columns) + 1)) {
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

double length_between(const TextFile& file, const char* start, const char* end) {
  const double length = ad::number(file, end) - ad::number(file, start);
  if (length <= 0) file.fail(ad::require(file, end), fmt::format("{} must exceed {}", end, start));
  return length;
}

void read_mechanics(const TextFile& file, Turbine& turbine) {
  Mechanics& found = turbine.mechanics;
  const TextFile blade = ad::open_named(file, indexed(file, "BldFile", 1));
  found.blade = {read_beam_table(blade, "NBlInpSt", {"BlFract", "BMassDen", "FlpStff", "EdgStff", "StrcTwst"},
                                 {"AdjBlMs", "AdjFlSt", "AdjEdSt"}, length_between(file, "HubRad", "TipRad")),
                 false, amount(file, indexed(file, "TipMass", 1)), read_tuning(blade, 2, "BldFlDmp", "FlStTunr"),
                 read_tuning(blade, 1, "BldEdDmp", nullptr)};
  if (const std::string second = indexed(file, "BldFile", 2); ad::find(file, second)) {
    if (ad::open_named(file, second).lines() != blade.lines())
      turbine.blade.warnings.emplace_back("BldFile(2) differs from BldFile(1), which is used for all blades");
  }
  const TextFile tower = ad::open_named(file, "TwrFile");
  found.tower = {read_beam_table(tower, "NTwInpSt", {"HtFract", "TMassDen", "TwFAStif", "TwSSStif"},
                                 {"AdjTwMa", "AdjFASt", "AdjSSSt"}, length_between(file, "TowerBsHt", "TowerHt")),
                 false, amount(file, "YawBrMass"), read_tuning(tower, 2, "TwrFADmp", "FAStTunr"),
                 read_tuning(tower, 2, "TwrSSDmp", "SSStTunr")};
  found.tower_top = ad::number(file, "TowerHt");
  found.hub_mass = amount(file, "HubMass");
  found.hub_offset = ad::number(file, "HubCM");
  found.hub_inertia = amount(file, "HubIner");
  found.nacelle_mass = amount(file, "NacMass");
  found.nacelle_centre = {ad::number(file, "NacCMxn"), ad::number(file, "NacCMyn"), ad::number(file, "NacCMzn")};
  found.generator_inertia = amount(file, "GenIner");
  found.gear_ratio = amount(file, "GBRatio", false);
  found.gearbox_efficiency = amount(file, "GBoxEff", false) / 100;
  if (!ad::switched_on(file, "DrTrDOF")) return;
  found.shaft_stiffness = amount(file, "DTTorSpr");
  found.shaft_damping = amount(file, "DTTorDmp");
}

}  // namespace

void read_elastodyn(const TextFile& file, bool mechanics, Turbine& turbine) {
  if (mechanics) read_mechanics(file, turbine);
  turbine.blades = static_cast<int>(ad::count(file, ad::require(file, "NumBl"), "NumBl"));
  const double hub_radius = ad::number(file, "HubRad");
  const double tilt = -ad::number(file, "ShftTilt") * degree;
  const double along_shaft = -ad::number(file, "OverHang");
  turbine.hub_radius = hub_radius;
  turbine.cone = -ad::number(file, "PreCone(1)") * degree;
  turbine.tilt = tilt;
  turbine.overhang = along_shaft * std::cos(tilt);
  turbine.hub_height = ad::number(file, "TowerHt") + ad::number(file, "Twr2Shft") + along_shaft * std::sin(tilt);
  const double tip = hub_radius + turbine.blade.stations.back().span;
  if (std::abs(ad::number(file, "TipRad") - tip) > 0.01 * tip) {
    turbine.blade.warnings.push_back(
        fmt::format("TipRad in {} is not the {:.5g} m at which AeroDyn's blade ends, which is used",
                    file.path().filename().string(), tip));
  }
}

std::optional<TextFile> elastodyn_beside(const TextFile& primary) {
  std::vector<std::string> names;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::absolute(primary.path()).parent_path())) {
    constexpr std::uintmax_t largest = 200'000;  // bytes, ten times a usual one
    if (!entry.is_regular_file() || entry.file_size() > largest) continue;
    try {
      const InputLedger only_looking;
      const TextFile file(entry.path());
      if (ad::find(file, "TipRad") && ad::find(file, "Twr2Shft")) names.push_back(entry.path().filename().string());
    } catch (const InputError&) {
      continue;  // not text
    }
  }
  std::ranges::sort(names);
  if (names.size() > 1) {
    primary.fail(fmt::format("several ElastoDyn files lie beside this one ({}); give the .fst file, which names one",
                             fmt::join(names, ", ")));
  }
  return names.empty() ? std::nullopt : std::optional(TextFile(primary.path().parent_path() / names.front()));
}

}  // namespace wakeloom::modules::blade_reader
