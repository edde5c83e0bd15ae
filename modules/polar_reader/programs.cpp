#include <fmt/format.h>
#include <algorithm>
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/files/number_format.hpp"
#include "framework/files/polar_rows.hpp"
#include "framework/files/table.hpp"
#include "framework/interfaces/readers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::polar_reader {
namespace {

// Formats in which a program puts a few labelled lines above its rows.

// The first line from `first` on that starts with a label, which is given in lower case.
std::optional<std::size_t> find_label(const TextFile& file, std::string_view label, std::size_t first = 0) {
  for (std::size_t line = first; line < file.lines().size(); ++line) {
    if (lower_case(trimmed(file.lines()[line]).substr(0, label.size())) == label) return line;
  }
  return std::nullopt;
}

double number_after(const TextFile& file, std::size_t line, std::string_view label) {
  const auto numbers = leading_numbers(std::string(trimmed(file.lines()[line]).substr(label.size())));
  if (numbers.empty()) file.fail(line, "expected a number after the label");
  return numbers.front();
}

// Past the rows only the next table may follow, so that a damaged row does not end a table unnoticed.
void expect_end(const TextFile& file, std::size_t line, std::optional<std::size_t> next_table = std::nullopt) {
  if (line < next_table.value_or(file.lines().size())) file.fail(line, "expected a row of numbers");
}

class Xfoil final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return find_label(file, "calculated polar for").has_value();
  }
  [[nodiscard]] std::string expects() const override { return "a polar from XFOIL or XFLR5"; }

  // A sweep that is run again adds its angles again, and the later solution is the one that its author kept.
  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const auto header = find_label(file, "alpha");
    if (!header) file.fail("no line names the columns alpha, CL and CD");
    const auto names = aerodyn::words(lower_case(file.lines()[*header]));
    if (names.size() > 1 && names[1] == "re") file.fail(*header, "this polar is for one angle; export one of type 1");
    if (names.size() < 3 || names[1] != "cl" || names[2] != "cd")
      file.fail(*header, "expected the columns alpha, CL and CD");
    const auto moment = static_cast<std::size_t>(std::ranges::find(names, "cm") - names.begin());
    PolarRows rows(file);
    const std::size_t first = find_label(file, "--", *header) == *header + 1 ? *header + 2 : *header + 1;
    expect_end(file, rows.add_from(first, {.moment = moment < names.size() ? moment : SIZE_MAX}));
    return {rows.table(reynolds_number(file), true)};
  }

 private:
  // XFOIL writes "Re = 0.300 e 6".
  static double reynolds_number(const TextFile& file) {
    const auto line = find_label(file, "mach =");
    std::string text = line ? lower_case(file.lines()[*line]) : "";
    std::erase(text, ' ');
    const std::size_t begin = text.find("re=");
    if (begin == std::string::npos) return 0;
    return parse_number(text.substr(begin + 3, text.find("ncrit") - begin - 3)).value_or(0);
  }
};

// A table below lines of key and value. It is often saved again from a spreadsheet.
class AirfoilTools final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return find_label(file, "xfoil polar").has_value();
  }
  [[nodiscard]] std::string expects() const override { return "a polar from airfoiltools"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    const Table table(
        file, std::array{Column{{"alpha"}, Column::Holds::angle}, Column{{"cl"}}, Column{{"cd"}},
                         Column{{"cm"}, Column::Holds::number, false},
                         // These are part of every download, and nothing depends on them.
                         Column{{"cdp"}, Column::Holds::text, false}, Column{{"top xtr"}, Column::Holds::text, false},
                         Column{{"bot xtr"}, Column::Holds::text, false}});
    PolarRows rows(file);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      rows.add(table.line(row),
               {table.number(row, 0), table.number(row, 1), table.number(row, 2), table.number(row, 3)});
    }
    constexpr std::string_view label = "reynolds number";
    const auto line = find_label(file, label);
    return {rows.table(line ? whole_number(file, *line, label) : 0, true)};
  }

 private:
  // The site has no Reynolds number below 50,000, so a spreadsheet's marks in one can only group thousands.
  static double whole_number(const TextFile& file, std::size_t line, std::string_view label) {
    std::string digits = with_plain_signs(std::string(trimmed(file.lines()[line]).substr(label.size())));
    std::erase_if(digits,
                  [](char letter) { return std::string_view(",.;\"' \t").find(letter) != std::string_view::npos; });
    const auto grouped =
        digits.find_first_not_of("0123456789") == std::string::npos ? parse_number(digits) : std::nullopt;
    const auto plain = leading_numbers(std::string(trimmed(file.lines()[line]).substr(label.size())));
    return grouped && (plain.empty() || plain.front() < 1000) ? *grouped : number_after(file, line, label);
  }
};

// A block for each Reynolds number: a line with its label, perhaps more of a header, and the rows.
std::vector<PolarTable> read_blocks(const TextFile& file, std::string_view label, std::string_view last_header) {
  std::vector<PolarTable> tables;
  for (auto line = find_label(file, label); line;) {
    const auto next = find_label(file, label, *line + 1);
    const std::size_t header = find_label(file, last_header, *line).value_or(SIZE_MAX);
    if (header >= next.value_or(SIZE_MAX)) file.fail(*line, "this table has no line that names its columns");
    PolarRows rows(file);
    expect_end(file, rows.add_from(header + 1, {}), next);
    tables.push_back(rows.table(number_after(file, *line, label)));
    line = next;
  }
  check_reynolds_numbers(file, tables);
  return tables;
}

class Ecn final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override { return find_label(file, label).has_value(); }
  [[nodiscard]] std::string expects() const override { return "an airfoil file of ECN's Aero-Module"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    if (const auto line = find_label(file, "format"); line && number_after(file, *line, "format") != 1) {
      file.fail(*line, "only format 1 is read; put the angle, cl, cd and cm side by side");
    }
    return read_blocks(file, label, label);
  }

 private:
  static constexpr std::string_view label = "reynolds_nr";
};

class Cactus final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    return find_label(file, "reverse camber direction").has_value();
  }
  [[nodiscard]] std::string expects() const override { return "a CACTUS airfoil file"; }

  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    constexpr std::string_view reverse = "reverse camber direction:";
    if (const auto line = find_label(file, reverse); line && number_after(file, *line, reverse) != 0) {
      file.fail(*line, "set this to 0, and choose the blade's suction side in the case");
    }
    return read_blocks(file, "reynolds number:", "aoa");
  }
};

// A title, the Reynolds number, the Mach number, and rows.
class CcBlade final : public PolarReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    const auto numbers = [&](std::size_t line) { return leading_numbers(file.lines()[line]).size(); };
    return file.lines().size() > 3 && numbers(1) == 1 && numbers(2) == 1 && numbers(3) >= 3 &&
           aerodyn::words(file.lines()[1]).size() == 1;
  }
  [[nodiscard]] std::string expects() const override { return "a CCBlade airfoil file"; }

  // The format allows either unit. No polar in degrees stays within 3.2 of them.
  [[nodiscard]] std::vector<PolarTable> read(const TextFile& file) const override {
    PolarRows rows(file);
    expect_end(file, rows.add_from(3, {}));
    PolarTable table = rows.table(leading_numbers(file.lines()[1]).front());
    if (std::max(-table.points.front().angle_of_attack, table.points.back().angle_of_attack) < 3.2 * degree) {
      for (PolarPoint& point : table.points) point.angle_of_attack /= degree;
    }
    return {table};
  }
};

}  // namespace

Module xfoil() { return describe<PolarReader, Xfoil>("xfoil", "Polars saved by XFOIL and XFLR5."); }
Module airfoiltools() {
  return describe<PolarReader, AirfoilTools>("airfoiltools", "Polars downloaded from airfoiltools.com.");
}
Module ecn() { return describe<PolarReader, Ecn>("ecn", "Airfoil files of ECN's Aero-Module, in its format 1."); }
Module cactus() {
  return describe<PolarReader, Cactus>("cactus", "CACTUS airfoil files, with all their Reynolds numbers.");
}
Module ccblade() { return describe<PolarReader, CcBlade>("ccblade", "CCBlade airfoil files, in radians or degrees."); }

}  // namespace wakeloom::modules::polar_reader
