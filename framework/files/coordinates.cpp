#include "framework/files/coordinates.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/files/number_format.hpp"
#include "framework/files/polar_rows.hpp"
#include "framework/files/table.hpp"

namespace wakeloom {
namespace {

Outline outline_of(const TextFile& file, std::vector<PlanePoint> points) {
  try {
    return Outline(std::move(points));
  } catch (const InputError& error) {
    file.fail(error.what());
  }
}

// The first point is the aerodynamic centre.
std::optional<Outline> counted_outline(const TextFile& file) {
  const std::size_t line = aerodyn::require(file, "NumCoords");
  if (parse_number(aerodyn::value(file, line, "NumCoords")) == 0) return std::nullopt;
  const auto rows = aerodyn::rows(file, line, "NumCoords", line + 1, 2);
  std::vector<PlanePoint> points;
  points.reserve(rows.size());
  for (const auto& row : std::span(rows).subspan(1)) points.emplace_back(row.numbers[0], row.numbers[1]);
  return outline_of(file, std::move(points));
}

// Commas are decimal if something else separates the numbers.
std::vector<double> coordinates_in(std::string line) {
  std::erase(line, '"');
  line = trimmed(with_plain_signs(line));
  const std::size_t gap = line.find_first_of(" \t;");
  if (gap != std::string::npos && gap > 0 && line[gap - 1] != ',' && line.find('.') == std::string::npos)
    std::ranges::replace(line, ',', '.');
  return leading_numbers(line);
}

}  // namespace

std::optional<Outline> read_aerodyn_outline(const TextFile& file) {
  const auto line = aerodyn::find(file, "NumCoords");
  if (!line) return std::nullopt;
  const std::string_view text = trimmed(file.lines()[*line]);
  if (!text.starts_with('@')) return counted_outline(file);
  const auto words = aerodyn::words(std::string(text.substr(1)));
  return counted_outline(file.named(*line, words.empty() ? "" : words.front()));
}

Outline read_outline(const TextFile& file) {
  if (aerodyn::find(file, "NumCoords") || aerodyn::find(file, "NumAlf")) {
    const auto outline = read_aerodyn_outline(file);
    if (!outline) file.fail("this AeroDyn airfoil has no coordinates; give them after NumCoords");
    return *outline;
  }
  std::vector<PlanePoint> points;
  if (const std::vector<Column> columns{{{"x"}, Column::Holds::length}, {{"y"}, Column::Holds::length}};
      Table::find_header(file, columns)) {
    const Table table(file, columns);
    points.reserve(table.rows());
    for (std::size_t row = 0; row < table.rows(); ++row)
      points.emplace_back(table.number(row, 0), table.number(row, 1));
    return outline_of(file, std::move(points));
  }
  std::size_t first_line = 0;
  std::optional<std::size_t> text_line;
  for (std::size_t line = 0; line < file.lines().size(); ++line) {
    const std::vector<double> numbers = coordinates_in(file.lines()[line]);
    if (numbers.size() < 2) {
      if (!points.empty() && !text_line && !aerodyn::words(file.lines()[line]).empty()) text_line = line;
      continue;
    }
    if (text_line) file.fail(*text_line, "expected x and y");
    if (numbers.size() > 3 || (numbers.size() == 3 && numbers[2] != 0))
      file.fail(line, "expected only x and y; is this an airfoil's shape, and not its polar?");
    if (points.empty()) first_line = line;
    points.emplace_back(numbers[0], numbers[1]);
  }
  if (points.empty()) file.fail("expected an airfoil's shape, as rows of x and y");
  // Lednicer's first row counts the points of each side, which both run from the nose.
  const double upper = points.front().real();
  const double lower = points.front().imag();
  if (std::min(upper, lower) > 1 && upper == std::floor(upper) && lower == std::floor(lower)) {
    points.erase(points.begin());
    if (upper + lower != static_cast<double>(points.size()))
      file.fail(first_line, fmt::format("{} and {} points are promised, but {} follow", upper, lower, points.size()));
    std::reverse(points.begin(), points.begin() + static_cast<std::ptrdiff_t>(upper));
  }
  return outline_of(file, std::move(points));
}

}  // namespace wakeloom
