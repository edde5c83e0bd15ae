#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "framework/files/text_file.hpp"

namespace wakeloom {

struct Column {
  enum class Holds : std::uint8_t {
    number,
    length,
    angle,
    rate,
    turning,
    time,
    speed,
    circulation,
    text,
    line_mass,
    line_inertia,
    stiffness,
    power
  };

  std::vector<std::string> names;  // in lower case; the first is used in messages
  Holds holds = Holds::number;
  bool required = true;
  std::vector<std::string> usual_names{};  // that other programs give it; they count if the header has none of `names`
};

// A table with a header row, as people and spreadsheets save one: separated by commas, semicolons, tabs, bars or
// blanks, with numbers as NumberFormat reads them, titles above the header, comments and empty rows. A header may give
// a unit, as in `r_mm`, `twist (deg)` or `alpha [rad]`; without one, lengths are in metres and angles in degrees.
class Table {
 public:
  // The line that names all the required columns.
  static std::optional<std::size_t> find_header(const TextFile& file, std::span<const Column> columns);
  // Whether the file is meant to be such a table, though it may lack a column or have a bad cell.
  static bool resembles(const TextFile& file, std::span<const Column> columns);

  // Throws InputError. Columns of numbers that it does not use go to UnusedColumns.
  Table(const TextFile& file, std::span<const Column> columns);

  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t line(std::size_t row) const { return rows_[row].line; }
  [[nodiscard]] bool has(std::size_t column) const { return sources_[column].position.has_value(); }
  [[nodiscard]] bool has_unit(std::size_t column) const { return !sources_[column].unit.empty(); }

  // In SI and rad; 0 in a column that the file lacks.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const { return rows_[row].numbers[column]; }
  [[nodiscard]] const std::string& text(std::size_t row, std::size_t column) const { return rows_[row].texts[column]; }

  // Where the file has a column, and the unit that it gives.
  struct Source {
    std::optional<std::size_t> position;
    std::string unit;
  };

 private:
  struct Row {
    std::size_t line;
    std::vector<double> numbers;
    std::vector<std::string> texts;
  };

  std::vector<Source> sources_;
  std::vector<Row> rows_;
};

}  // namespace wakeloom
