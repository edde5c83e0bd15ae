#include <fmt/format.h>
#include <algorithm>
#include "framework/core/curve.hpp"
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/files/number_format.hpp"
#include "framework/files/polar_rows.hpp"
#include "framework/files/profile_set.hpp"
#include "framework/files/qblade.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::polar_reader {
namespace {

// Formats that keep a family of tables on shared angles.

// The columns of a decomposed polar are left alone: the models of dynamic stall derive their own from cl.
class QBladePolar final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    const auto list = wakeloom::qblade::find(file, "REYNOLDS");
    return list && wakeloom::qblade::find_heading(file, "aoa") > list->line && parse_number(list->value);
  }
  [[nodiscard]] std::string expects() const override { return "a QBlade .plr file"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const std::size_t list = wakeloom::qblade::require(file, "REYNOLDS").line;
    std::string text = file.lines()[list];
    const std::vector<double> reynolds_numbers = leading_numbers(text.erase(text.find("REYNOLDS"), 8));
    const std::size_t header = wakeloom::qblade::find_heading(file, "aoa").value_or(0);
    auto names = aerodyn::words(lower_case(with_plain_signs(file.lines()[header])));
    std::erase_if(names, [](const std::string& name) { return name.starts_with('['); });
    std::vector<std::size_t> lifts;
    for (std::size_t column = 1; column + 1 < names.size(); ++column) {
      if (bare(names[column]) == "cl" && bare(names[column + 1]) == "cd") lifts.push_back(column);
    }
    if (lifts.size() != reynolds_numbers.size()) {
      file.fail(header, fmt::format("line {} lists {} Reynolds numbers, but this one has {} pairs of CL and CD",
                                    list + 1, reynolds_numbers.size(), lifts.size()));
    }
    std::vector<PolarTable> tables;
    for (const std::size_t lift : lifts) {
      const bool moment = lift + 2 < names.size() && bare(names[lift + 2]) == "cm";
      PolarRows rows(file);
      const std::size_t end = rows.add_from(header + 1, {0, lift, lift + 1, moment ? lift + 2 : SIZE_MAX});
      if (end < file.lines().size()) file.fail(end, "expected a row of numbers");
      tables.push_back(rows.table(reynolds_numbers[tables.size()]));
    }
    return tables;
  }

 private:
  static std::string bare(const std::string& name) { return name.substr(0, name.find("_[")); }
};

class FlexProfiles final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override { return is_flex_profiles(file); }
  [[nodiscard]] std::string expects() const override { return "a Flex profile file"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const auto tables = read_flex_profiles(file);
    if (tables.size() > 1) {
      file.fail(2,
                "these are several airfoils; give this file as blade.polars, and in the blade's table a column "
                "thickness in place of airfoil");
    }
    return {tables.begin()->second};
  }
};

// Rows in brackets, which an OpenFOAM dictionary includes. Several Reynolds numbers take the files NAME_Re, NAME_cl,
// NAME_cd and perhaps NAME_cm, with a column for each.
class TurbinesFoam final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    for (const std::string& line : file.lines()) {
      const std::string_view text = before_comment(line);
      if (text.find_first_not_of("( \t") == std::string_view::npos) continue;
      if (file.path().filename().string().ends_with("_Re")) return !unbracketed(text).empty();
      return text.starts_with('(') && unbracketed(text).size() > 1;
    }
    return false;
  }
  [[nodiscard]] std::string expects() const override { return "turbinesFoam's rows in brackets"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const std::string name = file.path().filename().string();
    for (const char* ending : {"_Re", "_cl", "_cd", "_cm"}) {
      if (name.ends_with(ending)) return read_family(file, name.substr(0, name.size() - 3));
    }
    PolarRows polar(file);
    for (const auto& [line, numbers] : rows_of(file)) {
      if (numbers.size() > 4) file.fail(line, "expected (alpha cl cd) or (alpha cl cd cm)");
      polar.add(line, numbers, {});
    }
    return {polar.table(noted_reynolds_number(file))};
  }

 private:
  static std::string_view before_comment(std::string_view line) { return trimmed(line.substr(0, line.find("//"))); }

  static std::vector<double> unbracketed(std::string_view text) {
    std::string plain(text);
    std::ranges::replace_if(plain, [](char letter) { return letter == '(' || letter == ')'; }, ' ');
    return leading_numbers(plain);
  }

  static std::vector<aerodyn::Row> rows_of(const TextFile& file) {
    std::vector<aerodyn::Row> rows;
    for (std::size_t line = 0; line < file.lines().size(); ++line) {
      const std::string_view text = before_comment(file.lines()[line]);
      if (text.find_first_not_of("(); \t") == std::string_view::npos) continue;
      rows.push_back({line, unbracketed(text)});
      if (rows.back().numbers.empty() || rows.back().numbers.size() != rows.front().numbers.size())
        file.fail(line, "expected one row in brackets, with as many numbers as the first");
    }
    if (rows.empty()) file.fail("there are no rows");
    return rows;
  }

  // As in "// Re = 1.6e5".
  static double noted_reynolds_number(const TextFile& file) {
    for (std::string line : file.lines()) {
      std::erase(line, ' ');
      if (line.starts_with("//Re=")) return parse_number(line.substr(5)).value_or(0);
    }
    return 0;
  }

  static std::vector<PolarTable> read_family(const TextFile& given, const std::string& stem) {
    std::vector<double> reynolds_numbers;
    for (const auto& row : rows_of(given.named(0, stem + "_Re")))
      reynolds_numbers.insert(reynolds_numbers.end(), row.numbers.begin(), row.numbers.end());
    // Each file has angles of its own, so each coefficient is first a polar of lift alone.
    const auto coefficient = [&](const char* ending) {
      const TextFile file = given.named(0, stem + ending);
      std::vector<PolarRows> columns(reynolds_numbers.size(), PolarRows(file));
      for (const auto& [line, numbers] : rows_of(file)) {
        if (numbers.size() != columns.size() + 1)
          file.fail(line,
                    fmt::format("expected the angle and a value for each of {} Reynolds numbers", columns.size()));
        for (std::size_t table = 0; table < columns.size(); ++table)
          columns[table].add(line, {numbers[0] * degree, numbers[table + 1], 0});
      }
      std::vector<Curve> curves(columns.size());
      for (std::size_t table = 0; table < columns.size(); ++table) {
        const PolarTable sorted = columns[table].table(0);
        for (const PolarPoint& point : sorted.points) curves[table].add(point.angle_of_attack, point.lift);
      }
      return curves;
    };
    const auto lifts = coefficient("_cl");
    const auto drags = coefficient("_cd");
    const auto moments = std::filesystem::exists(given.path().parent_path() / (stem + "_cm"))
                             ? coefficient("_cm")
                             : std::vector(lifts.size(), Curve{{0}, {0}});
    std::vector<PolarTable> tables;
    for (std::size_t table = 0; table < lifts.size(); ++table) {
      std::vector<double> angles;
      std::ranges::set_union(lifts[table].grid, drags[table].grid, std::back_inserter(angles));
      tables.push_back({reynolds_numbers[table], {}});
      for (const double angle : angles)
        tables.back().points.push_back(
            {angle, lifts[table].at(angle), drags[table].at(angle), moments[table].at(angle)});
    }
    return tables;
  }
};

}  // namespace

Module qblade() {
  return describe<PolarReader, QBladePolar>("qblade", "QBlade's .plr files, with all their Reynolds numbers.");
}
Module flex() { return describe<PolarReader, FlexProfiles>("flex", "Flex's profile files."); }
Module turbinesfoam() {
  return describe<PolarReader, TurbinesFoam>("turbinesfoam",
                                             "turbinesFoam's foil data, at one Reynolds number or several.");
}

}  // namespace wakeloom::modules::polar_reader
