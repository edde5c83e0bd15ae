#include "framework/files/aerodyn.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"

namespace wakeloom::aerodyn {
namespace {

PolarTable read_table(const TextFile& file, std::size_t count_line, const PolarRows::Columns& columns) {
  PolarTable table;
  const std::size_t width = std::max({columns.angle, columns.lift, columns.drag}) + 1;
  const std::vector<Row> found = rows(file, count_line, "NumAlf", count_line + 1, width);
  for (const auto& [line, numbers] : found) {
    const double angle = numbers[columns.angle] * degree;
    if (!table.points.empty() && angle <= table.points.back().angle_of_attack) {
      file.fail(line, "the angle of attack must rise from row to row");
    }
    const std::vector<double> all = leading_numbers(file.lines()[line]);
    table.points.push_back(
        {angle, numbers[columns.lift], numbers[columns.drag], columns.moment < all.size() ? all[columns.moment] : 0});
  }
  for (std::size_t line = found.back().line + 1; line < file.lines().size(); ++line) {
    const auto next = words(file.lines()[line]);
    if (next.empty()) continue;
    if (next.size() >= width && parse_number(next[0]) && parse_number(next[1])) {
      file.fail(count_line, fmt::format("NumAlf is {}, but the table goes on at line {}", found.size(), line + 1));
    }
    break;
  }
  return table;
}

}  // namespace

std::vector<std::string> words(const std::string& line) {
  std::vector<std::string> found;
  for (std::size_t begin = 0; (begin = line.find_first_not_of(" \t,;", begin)) != std::string::npos;) {
    const char first = line[begin];
    if (first == '!' || first == '#' || first == '%') break;
    const bool quoted = first == '"' || first == '\'';
    if (quoted) ++begin;
    const std::size_t end =
        std::min(quoted ? line.find(first, begin) : line.find_first_of(" \t,;!", begin), line.size());
    found.push_back(line.substr(begin, end - begin));
    begin = quoted ? end + 1 : end;
  }
  return found;
}

std::optional<std::size_t> find(const TextFile& file, std::string_view name, std::size_t first) {
  const std::string wanted = lower_case(name);
  for (std::size_t line = first; line < file.lines().size(); ++line) {
    const auto found = words(file.lines()[line]);
    if (found.size() >= 2 && (lower_case(found[0]) == wanted || lower_case(found[1]) == wanted)) return line;
  }
  return std::nullopt;
}

std::size_t require(const TextFile& file, std::string_view name, std::size_t first) {
  const auto line = find(file, name, first);
  if (!line) file.fail(fmt::format("no line{} gives {}", first > 0 ? fmt::format(" after line {}", first) : "", name));
  return *line;
}

std::string value(const TextFile& file, std::size_t line, std::string_view name) {
  const auto found = words(file.lines()[line]);
  return lower_case(found[0]) == lower_case(name) ? found[1] : found[0];
}

std::size_t count(const TextFile& file, std::size_t line, std::string_view name) {
  const std::string text = value(file, line, name);
  const auto number = parse_number(text);
  if (!number || *number < 1 || *number > 1e6 || *number != std::floor(*number)) {
    file.fail(line, fmt::format("{} is \"{}\", but must be a whole number from 1 up", name, text));
  }
  return static_cast<std::size_t>(*number);
}

double number(const TextFile& file, std::string_view name) {
  const std::size_t line = require(file, name);
  const auto found = parse_number(value(file, line, name));
  if (!found) file.fail(line, fmt::format("{} is \"{}\", which is not a number", name, value(file, line, name)));
  return *found;
}

TextFile open_named(const TextFile& file, std::string_view name) {
  const std::size_t line = require(file, name);
  return file.named(line, value(file, line, name));
}

bool switched_on(const TextFile& file, std::string_view name) {
  const auto line = find(file, name);
  const std::string text = line ? lower_case(value(file, *line, name)) : "0";
  return text != "0" && !text.starts_with('f') && !text.starts_with(".f");
}

std::vector<Row> rows(const TextFile& file, std::size_t count_line, std::string_view name, std::size_t first,
                      std::size_t columns) {
  const std::size_t promised = count(file, count_line, name);
  std::vector<Row> found;
  for (std::size_t line = first; line < file.lines().size() && found.size() < promised; ++line) {
    const auto cells = words(file.lines()[line]);
    if (cells.empty()) continue;
    Row& row = found.emplace_back(Row{line, {}});
    for (std::size_t column = 0; column < columns; ++column) {
      const auto number = column < cells.size() ? parse_number(cells[column]) : std::nullopt;
      if (!number) {
        file.fail(line, fmt::format("expected {} numbers, as row {} of the {} that {} promises", columns, found.size(),
                                    promised, name));
      }
      row.numbers.push_back(*number);
    }
  }
  if (found.size() < promised) {
    file.fail(count_line, fmt::format("{} is {}, but only {} rows follow", name, promised, found.size()));
  }
  return found;
}

std::vector<PolarTable> read_airfoil(const TextFile& file, const PolarRows::Columns& columns, bool first_table_only) {
  const auto tables_line = find(file, "NumTabs");
  if (!tables_line) return {read_table(file, require(file, "NumAlf"), columns)};  // a file trimmed by hand
  std::size_t line = *tables_line;
  const std::size_t wanted = first_table_only ? 1 : count(file, line, "NumTabs");
  std::vector<PolarTable> tables;
  while (tables.size() < wanted) {
    line = require(file, "Re", line + 1);
    const double reynolds_number = 1e6 * parse_number(value(file, line, "Re")).value_or(0);
    const bool repeated = std::ranges::find(tables, reynolds_number, &PolarTable::reynolds_number) != tables.end();
    if (wanted > 1 && (reynolds_number <= 0 || repeated)) {
      file.fail(line, "each table needs a Reynolds number of its own, in millions");
    }
    line = require(file, "NumAlf", line + 1);
    tables.push_back(read_table(file, line, columns));
    tables.back().reynolds_number = reynolds_number;
  }
  return tables;
}

}  // namespace wakeloom::aerodyn
