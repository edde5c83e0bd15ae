#include "framework/files/polar_rows.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <map>
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/files/number_format.hpp"

namespace wakeloom {

namespace {

// A comma between digits is a decimal mark if the row has no points, and something else divides its numbers.
std::string with_decimal_points(std::string line) {
  const std::string_view row =
      trimmed(std::string_view(line).substr(0, line.find_first_not_of("0123456789+-eEdD.,; \t")));
  const std::size_t divider = row.find_first_of("; \t");
  if (row.find('.') != std::string_view::npos || row.find(", ") != std::string_view::npos ||
      divider == std::string_view::npos || row.find_first_of("0123456789", divider) == std::string_view::npos) {
    return line;
  }
  std::ranges::replace(line, ',', '.');
  return line;
}

}  // namespace

std::vector<double> leading_numbers(const std::string& line) {
  std::vector<double> numbers;
  for (const std::string& word : aerodyn::words(with_decimal_points(with_plain_signs(line)))) {
    const auto number = parse_number(word);
    if (!number) break;
    numbers.push_back(*number);
  }
  return numbers;
}

void PolarRows::add(std::size_t line, const PolarPoint& point) {
  if (std::abs(point.angle_of_attack) > 180.5 * degree) file_.fail(line, "alpha must lie between -180 and 180 degrees");
  rows_.push_back({line, point});
}

void PolarRows::add(std::size_t line, std::span<const double> numbers, const Columns& columns) {
  if (numbers.size() <= std::max({columns.angle, columns.lift, columns.drag})) {
    file_.fail(line, "expected numbers for the angle of attack, the lift and the drag");
  }
  add(line, {numbers[columns.angle] * columns.angle_unit, numbers[columns.lift], numbers[columns.drag],
             columns.moment < numbers.size() ? numbers[columns.moment] : 0});
}

std::size_t PolarRows::add_from(std::size_t line, const Columns& columns) {
  std::size_t width = 0;
  for (; line < file_.lines().size(); ++line) {
    if (aerodyn::words(file_.lines()[line]).empty()) continue;
    const std::vector<double> numbers = leading_numbers(file_.lines()[line]);
    if (numbers.empty()) break;
    // A missing cell would shift the others.
    if (width > 0 && numbers.size() != width) {
      file_.fail(line, fmt::format("this row has {} numbers, and the one before it {}", numbers.size(), width));
    }
    width = numbers.size();
    add(line, numbers, columns);
  }
  return line;
}

PolarTable PolarRows::table(double reynolds_number, bool keep_last) const {
  if (rows_.empty()) file_.fail("a table has no rows");
  std::map<double, Row> by_angle;
  for (const Row& row : rows_) {
    Row& kept = by_angle.emplace(row.point.angle_of_attack, row).first->second;
    if (!keep_last && (kept.point.lift != row.point.lift || kept.point.drag != row.point.drag)) {
      file_.fail(row.line, fmt::format("line {} has other values for this angle; remove one, or give each its "
                                       "Reynolds number (in a table, as a column re)",
                                       kept.line + 1));
    }
    kept = row;
  }
  PolarTable table{reynolds_number, {}};
  for (const auto& [angle, row] : by_angle) table.points.push_back(row.point);
  return table;
}

void check_reynolds_numbers(const TextFile& file, std::span<const PolarTable> tables) {
  if (tables.empty()) file.fail("there is no table");
  for (const PolarTable& table : tables) {
    const auto alike = std::ranges::count(tables, table.reynolds_number, &PolarTable::reynolds_number);
    if (tables.size() == 1 || (table.reynolds_number > 0 && alike == 1)) continue;
    file.fail("each table of an airfoil needs a Reynolds number of its own");
  }
}

}  // namespace wakeloom
