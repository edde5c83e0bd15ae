#include "framework/files/aerodyn.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/core/text.hpp"

namespace wakeloom::aerodyn {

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

}  // namespace wakeloom::aerodyn
