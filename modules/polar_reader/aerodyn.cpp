#include <fmt/format.h>
#include "framework/core/text.hpp"
#include "framework/files/airfoil_info.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::polar_reader {
namespace {

class AeroDynAirfoil final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return wakeloom::aerodyn::find(file, "NumAlf") || wakeloom::aerodyn::find(file, "NumTabs");
  }

  [[nodiscard]] std::string expects() const override { return "an AeroDyn 15 airfoil file"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    return wakeloom::aerodyn::read_airfoil(wakeloom::aerodyn::Input(file), {}, false);
  }
};

// The format goes by position. Its tables stand side by side after two titles or, in a variant, one after the other
// after three.
class AeroDyn13Airfoil final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override { return titles(file) > 0; }
  [[nodiscard]] std::string expects() const override { return "an AeroDyn 13 or 14 airfoil file"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const std::size_t count_line = titles(file);
    const double count = leading_numbers(file.lines()[count_line]).front();
    if (count < 1 || count > 1000 || count != std::floor(count)) {
      file.fail(count_line, "the number of tables must be a whole number from 1 to 1000");
    }
    auto tables = (count_line == 2 ? side_by_side : in_turn)(file, static_cast<std::size_t>(count));
    check_reynolds_numbers(file, tables);
    return tables;
  }

 private:
  // 0 for another format. A line of the header holds numbers and then, as a rule, words.
  static std::size_t titles(const TextFile& file) {
    const std::vector<std::string>& lines = file.lines();
    for (const std::size_t count : {2, 3}) {
      if (lines.size() < 15 || leading_numbers(lines[count]).size() != 1) continue;
      if (lower_case(lines[count]).find("tables") != std::string::npos) return count;
      const auto one_number = [](const std::string& line) { return leading_numbers(line).size() == 1; };
      if (std::all_of(&lines[count], &lines[13], one_number) && leading_numbers(lines[14]).size() >= 3) return count;
    }
    return 0;
  }

  static std::vector<PolarTable> side_by_side(const TextFile& file, std::size_t count) {
    constexpr std::size_t first_row = 14;
    const std::vector<double> millions = leading_numbers(file.lines()[3]);
    if (millions.size() < count) file.fail(3, fmt::format("expected the Reynolds numbers of {} tables", count));
    const std::size_t width = leading_numbers(file.lines()[first_row]).size();
    if (width != 1 + 2 * count && width != 1 + 3 * count) {
      file.fail(first_row,
                fmt::format("expected the angle and then cl and cd, or cl, cd and cm, for each of {} tables", count));
    }
    const std::size_t each = (width - 1) / count;
    std::vector<PolarTable> tables;
    for (std::size_t table = 0; table < count; ++table) {
      const std::size_t lift = 1 + table * each;
      PolarRows rows(file);
      rows.add_from(first_row, {0, lift, lift + 1, each == 3 ? lift + 2 : width});
      tables.push_back(rows.table(1e6 * millions[table]));
    }
    return tables;
  }

  static std::vector<PolarTable> in_turn(const TextFile& file, std::size_t count) {
    constexpr std::size_t header_lines = 9;
    std::vector<PolarTable> tables;
    for (std::size_t line = 4; tables.size() < count;) {
      const auto millions = leading_numbers(line < file.lines().size() ? file.lines()[line] : "");
      if (millions.empty()) file.fail(3, fmt::format("{} tables are promised, but {} follow", count, tables.size()));
      PolarRows rows(file);
      line = rows.add_from(line + header_lines, {}) + 1;  // past EOT
      tables.push_back(rows.table(1e6 * millions.front()));
    }
    return tables;
  }
};

}  // namespace

Module aerodyn13() {
  return describe<PolarReader, AeroDyn13Airfoil>("aerodyn13",
                                                 "AeroDyn 13 and 14 airfoil files, which QBlade writes too.");
}

Module aerodyn() {
  return describe<PolarReader, AeroDynAirfoil>("aerodyn", "AeroDyn 15 airfoil files, with all their Reynolds numbers.");
}

}  // namespace wakeloom::modules::polar_reader
