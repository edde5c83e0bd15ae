#include <algorithm>
#include <map>

#include "framework/bodies/reading.hpp"
#include "framework/core/text.hpp"
#include "framework/files/airfoil_info.hpp"
#include "framework/files/coordinates.hpp"
#include "modules/blade_reader/openfast/deck.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

// Fills in the stations, and returns each one's airfoil, counted from 0.
std::vector<std::size_t> read_blade_nodes(const Input& file, std::size_t airfoils, Blade& blade) {
  const std::size_t count_line = file.require("NumBlNds");
  if (count_line + 1 >= file.size()) file.fail(count_line, "the names, units and rows of the table must follow");
  std::vector<std::string> names = file.words(count_line + 1);
  std::ranges::transform(names, names.begin(), lower_case);
  // Before version 4 the columns go by position, whatever their names.
  std::vector<std::size_t> columns{0, 5, 4, 1, 2, 6};
  std::vector<std::size_t> named;
  for (const char* name : {"blspn", "blchord", "bltwist", "blcrvac", "blswpac", "blafid"})
    named.push_back(static_cast<std::size_t>(std::ranges::find(names, name) - names.begin()));
  if (std::ranges::max(named) < names.size()) columns = named;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (named[column] < names.size() && named[column] != columns[column])
      file.fail(count_line + 1, "the header must name BlSpn, BlCrvAC, BlSwpAC, BlTwist, BlChord and BlAFID");
  }
  blade.measured_from_root = true;
  std::vector<std::size_t> numbers;
  for (const auto& row : file.rows("NumBlNds", count_line, count_line + 1, std::ranges::max(columns) + 1)) {
    const auto cell = [&](std::size_t column) { return row.numbers[columns[column]]; };
    if (!blade.stations.empty() && cell(0) <= blade.stations.back().span) file.fail(row.line, "BlSpn must rise");
    if (cell(1) < 0) file.fail(row.line, "BlChord must not be negative");
    if (cell(5) < 1 || cell(5) > static_cast<double>(airfoils) || cell(5) != std::floor(cell(5)))
      file.fail(row.line, fmt::format("BlAFID must be a whole number from 1 to NumAFfiles, which is {}", airfoils));
    blade.stations.push_back({cell(0), cell(1), cell(2) * degree, cell(3), cell(4)});
    numbers.push_back(static_cast<std::size_t>(cell(5)) - 1);
  }
  if (numbers.size() < 2) file.fail(count_line, "a blade needs at least two stations");
  if (!std::isfinite(blade.aspect_ratio())) file.fail(count_line, "the chord is zero everywhere");
  return numbers;
}

// In a list of files, whose labels OpenFAST does not read.
const std::string& listed_file(const Input& aero, std::size_t line) {
  const auto& words = aero.words(line);
  const std::string first = lower_case(words.front());
  return words[words.size() > 1 && (first == "afnames" || first.starts_with("adblfile(")) ? 1 : 0];
}

// Opens only the files that a blade uses, and each of them once.
class Airfoils {
 public:
  Airfoils(const Input& aero, bool outlines)
      : aero_(aero),
        outlines_(outlines),
        first_line_(aero.require("NumAFfiles") + 1),
        count_(aero.count("NumAFfiles")) {
    const std::size_t end =
        aero.find("UseBlCm", first_line_).value_or(aero.find("ADBlFile(1)", first_line_).value_or(aero.size()));
    if (first_line_ + count_ > end) aero.fail(first_line_ - 1, "fewer airfoil files follow than NumAFfiles promises");
    const int mode = aero.choice("AFTabMod", 1, 3, 1);
    if (mode == 3) {
      aero.fail(
          aero.require("AFTabMod"),
          "polars cannot be interpolated in UserProp; set AFTabMod to 1 or 2, or give another blade as blade.file");
    }
    first_table_only_ = mode == 1;
    const auto column = [&](const char* name, int least, int otherwise) {
      return static_cast<std::size_t>(aero.choice(name, least, 1000, otherwise)) - 1;
    };
    columns_ = {column("InCol_Alfa", 1, 1), column("InCol_Cl", 1, 2), column("InCol_Cd", 1, 3),
                aero.flag("UseBlCm", true) ? column("InCol_Cm", 0, 0) : SIZE_MAX};
  }

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t used() const { return files_.size(); }

  // A steady airfoil has no dynamic stall, whatever the model.
  std::shared_ptr<const Polar> polar(std::size_t number, bool steady, double aspect_ratio) {
    std::shared_ptr<const Polar>& polar = polars_[{number, steady}];
    if (polar) return polar;
    const std::size_t line = first_line_ + number;
    if (!files_.contains(number)) files_.emplace(number, aero_.open(line, listed_file(aero_, line)));
    const Input& file = files_.at(number);
    std::vector<PolarTable> tables = aerodyn::read_airfoil(file, columns_, first_table_only_);
    for (PolarTable& table : tables) {
      aerodyn::add_default_constants(table.unsteady);
      if (steady) table.unsteady.cutout_angle = 0;
    }
    polar = std::make_shared<Polar>(std::move(tables), aspect_ratio);
    if (const auto outline = outlines_ ? read_aerodyn_outline(file.file()) : std::nullopt)
      polar = polar->with_outline(*outline);
    return polar;
  }

 private:
  const Input& aero_;
  bool outlines_;
  std::size_t first_line_;
  std::size_t count_;
  bool first_table_only_ = true;
  PolarRows::Columns columns_;
  std::map<std::size_t, Input> files_;
  std::map<std::pair<std::size_t, bool>, std::shared_ptr<const Polar>> polars_;
};

// The line that names a blade's file; `blade` counts from 0 over all rotors.
std::optional<std::size_t> blade_line(const Input& aero, std::size_t blade) {
  const auto flag = aero.find("UseBlCm");
  if (!flag) return aero.find(fmt::format("ADBlFile({})", blade + 1));
  const std::size_t line = *flag + 1 + blade;
  return line < aero.size() && !parse_number(aero.words(line).front()) ? std::optional(line) : std::nullopt;
}

}  // namespace

void read_blades(const Input& aero, std::size_t first_blade, const PolarSource& wanted, Turbine& turbine) {
  Airfoils airfoils(aero, wanted.outlines);
  const bool unsteady = wanted.whole_turbine && unsteady_model(aero).value_or(0) > 0;
  const double start = unsteady ? aero.given("UAStartRad").value_or(0) : 0;
  const double end = unsteady ? aero.given("UAEndRad").value_or(1) : 1;
  std::vector<std::string> names;
  std::vector<Blade> blades;
  for (std::size_t index = 0; index < static_cast<std::size_t>(std::min(turbine.blades.value_or(1), 24)); ++index) {
    const auto line = blade_line(aero, first_blade + index);
    if (!line && index == 0) aero.file().fail(fmt::format("no line gives ADBlFile({})", first_blade + 1));
    names.push_back(line ? listed_file(aero, *line) : names.front());
    if (!line || (index > 0 && names.back() == names.front())) {
      blades.push_back(blades.front());
      continue;
    }
    Blade& blade = blades.emplace_back();
    const auto numbers = read_blade_nodes(Input(aero.open(*line, names.back())), airfoils.count(), blade);
    const double hub = turbine.hub_radius.value_or(0);
    for (std::size_t station = 0; station < numbers.size(); ++station) {
      const double span = blade.stations[station].span;
      const double radius = (hub + span) / (hub + blade.stations.back().span);
      blade.airfoils.push_back(
          {span, airfoils.polar(numbers[station], radius < start || radius > end, blade.aspect_ratio())});
    }
  }
  turbine.blade = blades.front();
  const bool equal = std::ranges::all_of(blades, [&](const Blade& blade) {
    return std::ranges::equal(blade.stations, turbine.blade.stations,
                              [](const Station& a, const Station& b) {
                                return std::tie(a.span, a.chord, a.twist, a.prebend, a.sweep) ==
                                       std::tie(b.span, b.chord, b.twist, b.prebend, b.sweep);
                              }) &&
           std::ranges::equal(blade.airfoils, turbine.blade.airfoils, {}, &AirfoilStation::polar,
                              &AirfoilStation::polar);
  });
  if (!equal) turbine.other_blades.assign(blades.begin() + 1, blades.end());
  if (equal) names.resize(1);
  turbine.account.taken.push_back(fmt::format("the blades' shape ({}) and {} airfoil{}", fmt::join(names, ", "),
                                              airfoils.used(), airfoils.used() > 1 ? "s" : ""));
}

Blade read_lone_blade(const Input& file, const PolarSource& polars) {
  if (polars.folder.empty()) {
    file.file().fail(
        "this file has no airfoils; give the AeroDyn primary file, which names it as ADBlFile, or as "
        "blade.polars a folder with a file for each BlAFID, such as 1.dat");
  }
  Blade blade;
  const auto numbers = read_blade_nodes(file, 1000, blade);
  const std::size_t line = aerodyn::find(file.file(), "NumBlNds").value_or(0);
  for (std::size_t station = 0; station < numbers.size(); ++station) {
    blade.airfoils.push_back(
        {blade.stations[station].span,
         read_named_polar(file.file(), line, std::to_string(numbers[station] + 1), polars, blade.aspect_ratio())});
  }
  return blade;
}

}  // namespace wakeloom::modules::blade_reader::openfast
