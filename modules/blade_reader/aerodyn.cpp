#include "framework/files/aerodyn.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/checksum.hpp"
#include "framework/files/coordinates.hpp"
#include "framework/files/reading.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"
#include "modules/blade_reader/elastodyn.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

namespace ad = wakeloom::aerodyn;

using ad::open_named;
using ad::switched_on;

std::size_t setting(const TextFile& file, std::string_view name, std::size_t otherwise) {
  const auto line = ad::find(file, name);
  return line ? ad::count(file, *line, name) : otherwise;
}

// Fills in the stations, and returns each one's airfoil, counted from 0.
std::vector<std::size_t> read_stations(const TextFile& file, std::size_t airfoils, Blade& blade) {
  const std::size_t count_line = ad::require(file, "NumBlNds");
  if (count_line + 3 >= file.lines().size())
    file.fail(count_line, "the names, units and rows of the table must follow");
  const auto names = ad::words(lower_case(file.lines()[count_line + 1]));
  std::vector<std::size_t> columns;
  for (const char* name : {"BlSpn", "BlChord", "BlTwist", "BlCrvAC", "BlSwpAC", "BlAFID"}) {
    const auto found = std::ranges::find(names, lower_case(name));
    if (found == names.end()) file.fail(count_line + 1, fmt::format("the header has no column named {}", name));
    columns.push_back(static_cast<std::size_t>(found - names.begin()));
  }
  std::vector<std::size_t> numbers;
  for (const auto& row : ad::rows(file, count_line, "NumBlNds", count_line + 3, std::ranges::max(columns) + 1)) {
    const auto cell = [&](std::size_t column) { return row.numbers[columns[column]]; };
    if (!blade.stations.empty() && cell(0) <= blade.stations.back().span) file.fail(row.line, "BlSpn must rise");
    if (cell(1) < 0) file.fail(row.line, "BlChord must not be negative");
    if (cell(5) < 1 || cell(5) > static_cast<double>(airfoils) || cell(5) != std::floor(cell(5))) {
      file.fail(row.line, fmt::format("BlAFID must be a whole number from 1 to NumAFfiles, which is {}", airfoils));
    }
    blade.stations.push_back({cell(0), cell(1), cell(2) * degree, cell(3), cell(4)});
    numbers.push_back(static_cast<std::size_t>(cell(5)) - 1);
  }
  if (numbers.size() < 2) file.fail(count_line, "a blade needs at least two stations");
  return numbers;
}

std::vector<std::shared_ptr<const Polar>> read_airfoils(const TextFile& primary, std::size_t count_line, bool outlines,
                                                        Blade& blade) {
  const std::size_t table_mode = setting(primary, "AFTabMod", 1);
  if (table_mode > 2) {
    primary.fail(ad::require(primary, "AFTabMod"), "polars cannot be interpolated in UserProp; set AFTabMod to 1 or 2");
  }
  const bool moments = !ad::find(primary, "UseBlCm") || switched_on(primary, "UseBlCm");
  const PolarRows::Columns columns{
      setting(primary, "InCol_Alfa", 1) - 1, setting(primary, "InCol_Cl", 2) - 1, setting(primary, "InCol_Cd", 3) - 1,
      moments && switched_on(primary, "InCol_Cm") ? setting(primary, "InCol_Cm", 4) - 1 : SIZE_MAX};
  const std::size_t count = ad::count(primary, count_line, "NumAFfiles");
  std::vector<std::shared_ptr<const Polar>> polars;
  bool splines = false;
  for (std::size_t line = count_line + 1; line < primary.lines().size() && polars.size() < count; ++line) {
    if (ad::words(primary.lines()[line]).empty()) continue;
    const auto words = ad::words(primary.lines()[line]);
    const bool name_first = words.size() > 1 && lower_case(words[0]) == "afnames";
    const TextFile file = primary.named(line, words[name_first ? 1 : 0]);
    const auto order = ad::find(file, "InterpOrd");
    splines = splines || (order && ad::value(file, *order, "InterpOrd") == "3");
    polars.push_back(std::make_shared<Polar>(ad::read_airfoil(file, columns, table_mode == 1), blade.aspect_ratio()));
    if (const auto outline = outlines ? read_aerodyn_outline(file) : std::nullopt)
      polars.back() = polars.back()->with_outline(*outline);
  }
  if (polars.size() < count) primary.fail(count_line, "fewer airfoil files follow than NumAFfiles promises");
  if (splines) blade.warnings.emplace_back("the polars ask for splines (InterpOrd 3), but are interpolated linearly");
  return polars;
}

Blade read_blade(const TextFile& primary, bool outlines) {
  const std::size_t count_line = ad::require(primary, "NumAFfiles");
  Blade blade;
  blade.measured_from_root = true;
  const TextFile stations = open_named(primary, "ADBlFile(1)");
  const auto numbers = read_stations(stations, ad::count(primary, count_line, "NumAFfiles"), blade);
  const auto airfoils = read_airfoils(primary, count_line, outlines, blade);
  for (std::size_t station = 0; station < numbers.size(); ++station) {
    blade.airfoils.push_back({blade.stations[station].span, airfoils[numbers[station]]});
  }
  const auto name = [&](const char* key) { return ad::value(primary, ad::require(primary, key), key); };
  if (ad::find(primary, "ADBlFile(2)") && name("ADBlFile(2)") != name("ADBlFile(1)")) {
    blade.warnings.emplace_back("ADBlFile(2) differs from ADBlFile(1), which is used for all blades");
  }
  return blade;
}

// Without its primary file, a blade's airfoils are the files 1, 2, ... of a folder.
Blade read_lone_blade(const TextFile& file, const PolarSource& polars) {
  if (polars.folder.empty()) {
    file.fail(
        "this file has no airfoils; give the AeroDyn primary file, which names it as ADBlFile, or as "
        "blade.polars a folder with a file for each BlAFID, such as 1.dat");
  }
  Blade blade;
  blade.measured_from_root = true;
  const auto numbers = read_stations(file, 1000, blade);
  for (std::size_t station = 0; station < numbers.size(); ++station) {
    blade.airfoils.push_back({blade.stations[station].span,
                              read_named_polar(file, ad::require(file, "NumBlNds"),
                                               std::to_string(numbers[station] + 1), polars, blade.aspect_ratio())});
  }
  return blade;
}

TowerShape read_tower(const TextFile& primary) {
  TowerShape tower{{}, switched_on(primary, "TwrPotent"), switched_on(primary, "TwrShadow")};
  if (!switched_on(primary, "NumTwrNds")) return tower;
  const std::size_t count_line = ad::require(primary, "NumTwrNds");
  for (const auto& [line, numbers] : ad::rows(primary, count_line, "NumTwrNds", count_line + 3, 3)) {
    if (!tower.stations.empty() && numbers[0] <= tower.stations.back().height) primary.fail(line, "TwrElev must rise");
    if (numbers[1] < 0) primary.fail(line, "TwrDiam must not be negative");
    tower.stations.push_back({numbers[0], numbers[1], numbers[2]});
  }
  return tower;
}

class AeroDynBlade final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return ad::find(file, "NumAFfiles") || ad::find(file, "NumBlNds") || is_fst(file);
  }
  [[nodiscard]] std::string expects() const override { return "an OpenFAST .fst file, or an AeroDyn 15 primary file"; }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    if (!is_fst(file) && !ad::find(file, "NumAFfiles")) return {read_lone_blade(file, polars)};
    polars.refuse_folder("an AeroDyn file");
    const TextFile primary = is_fst(file) ? open_named(file, "AeroFile") : file;
    if (!ad::find(primary, "NumAFfiles"))
      primary.fail("this is no AeroDyn 15 primary file; for an older one, put its blade in a table");
    Turbine turbine{read_blade(primary, polars.outlines)};
    if (!polars.whole_turbine) return turbine;
    turbine.tower = read_tower(primary);
    if (const auto structure = is_fst(file) ? open_named(file, "EDFile") : elastodyn_beside(file))
      read_elastodyn(*structure, polars.mechanics, turbine);
    return turbine;
  }

 private:
  static bool is_fst(const TextFile& file) { return ad::find(file, "EDFile") && ad::find(file, "AeroFile"); }
};

}  // namespace

Module aerodyn() {
  return describe<BladeReader, AeroDynBlade>(
      "aerodyn",
      "OpenFAST decks: AeroDyn 15 with its blade and airfoil files, and the rotor's geometry from ElastoDyn.");
}

}  // namespace wakeloom::modules::blade_reader
