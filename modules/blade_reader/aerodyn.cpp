#include "framework/files/aerodyn.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

namespace ad = wakeloom::aerodyn;

TextFile open_named(const TextFile& primary, std::size_t line, std::string name) {
  std::ranges::replace(name, '\\', '/');  // decks written on Windows
  const auto path = primary.path().parent_path() / name;
  if (!std::filesystem::exists(path)) primary.fail(line, missing_path_message(path));
  return TextFile(path);
}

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

std::vector<std::shared_ptr<const Polar>> read_airfoils(const TextFile& primary, std::size_t count_line, Blade& blade) {
  const std::size_t table_mode = setting(primary, "AFTabMod", 1);
  if (table_mode > 2) {
    primary.fail(ad::require(primary, "AFTabMod"), "polars cannot be interpolated in UserProp; set AFTabMod to 1 or 2");
  }
  const ad::PolarColumns columns{setting(primary, "InCol_Alfa", 1) - 1, setting(primary, "InCol_Cl", 2) - 1,
                                 setting(primary, "InCol_Cd", 3) - 1};
  const std::size_t count = ad::count(primary, count_line, "NumAFfiles");
  std::vector<std::shared_ptr<const Polar>> polars;
  bool splines = false;
  for (std::size_t line = count_line + 1; line < primary.lines().size() && polars.size() < count; ++line) {
    if (ad::words(primary.lines()[line]).empty()) continue;
    const auto words = ad::words(primary.lines()[line]);
    const bool name_first = words.size() > 1 && lower_case(words[0]) == "afnames";
    const TextFile file = open_named(primary, line, words[name_first ? 1 : 0]);
    const auto order = ad::find(file, "InterpOrd");
    splines = splines || (order && ad::value(file, *order, "InterpOrd") == "3");
    polars.push_back(std::make_shared<Polar>(ad::read_airfoil(file, columns, table_mode == 1), blade.aspect_ratio()));
  }
  if (polars.size() < count) primary.fail(count_line, "fewer airfoil files follow than NumAFfiles promises");
  if (splines) blade.warnings.emplace_back("the polars ask for splines (InterpOrd 3), but are interpolated linearly");
  return polars;
}

class AeroDynBlade final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return ad::find(file, "NumAFfiles") || ad::find(file, "NumBlNds");
  }

  [[nodiscard]] std::string expects() const override { return "an AeroDyn 15 primary file"; }

  [[nodiscard]] Blade read(const TextFile& primary, const PolarSource& polars) const override {
    const auto count_line = ad::find(primary, "NumAFfiles");
    if (!count_line)
      primary.fail("this file has no airfoils; give the AeroDyn primary file, which names it as ADBlFile");
    if (!polars.folder.empty()) throw KeyError("blade.polars", "an AeroDyn file names its own polars; remove this key");
    const std::size_t blade_line = ad::require(primary, "ADBlFile(1)");
    const std::string name = ad::value(primary, blade_line, "ADBlFile(1)");
    Blade blade;
    blade.measured_from_root = true;
    const auto numbers =
        read_stations(open_named(primary, blade_line, name), ad::count(primary, *count_line, "NumAFfiles"), blade);
    const auto airfoils = read_airfoils(primary, *count_line, blade);
    for (std::size_t station = 0; station < numbers.size(); ++station) {
      blade.airfoils.push_back({blade.stations[station].span, airfoils[numbers[station]]});
    }
    const auto second = ad::find(primary, "ADBlFile(2)");
    if (second && ad::value(primary, *second, "ADBlFile(2)") != name) {
      blade.warnings.emplace_back("ADBlFile(2) differs from ADBlFile(1), which is used for all blades");
    }
    return blade;
  }
};

}  // namespace

Module aerodyn() {
  return describe<BladeReader, AeroDynBlade>("aerodyn",
                                             "AeroDyn 15 primary files, with their blade and airfoil files.");
}

}  // namespace wakeloom::modules::blade_reader
