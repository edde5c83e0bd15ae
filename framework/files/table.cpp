#include "framework/files/table.hpp"

#include <fmt/format.h>
#include <array>

#include <algorithm>
#include <map>

#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"

namespace wakeloom {
namespace {

using Cells = std::vector<std::string>;

constexpr std::string_view comment_marks = "#!%";

// A spreadsheet's error, such as #DIV/0!, is a bad value and no comment.
bool starts_comment(const std::string& cell) {
  const bool error = cell == "#N/A" || (cell.size() > 3 && cell[0] == '#' &&
                                        cell.find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string::npos &&
                                        (cell.back() == '!' || cell.back() == '?'));
  return cell.find_first_of(comment_marks) == 0 && !error;
}

// A blank as the separator stands for any run of blanks and tabs.
Cells split(std::string_view line, char separator) {
  Cells cells(1);
  bool quoted = false;
  if (separator == ' ') line = trimmed(line);
  for (std::size_t index = 0; index < line.size(); ++index) {
    const char letter = line[index];
    const bool blank = letter == ' ' || letter == '\t';
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted || (separator == ' ' ? !blank : letter != separator)) {
      cells.back() += letter;
    } else if (separator != ' ' || (line[index + 1] != ' ' && line[index + 1] != '\t')) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  return cells;
}

bool bracketed(const std::string& cell) { return cell.starts_with('(') || cell.starts_with('['); }

const std::map<std::string, double>& units_of(Column::Holds holds) {
  using Holds = Column::Holds;
  static const std::map<Holds, std::map<std::string, double>> all{
      {Holds::length, {{"", 1}, {"m", 1}, {"cm", 0.01}, {"mm", 0.001}}},
      {Holds::angle,
       {{"", degree},
        {"deg", degree},
        {"degree", degree},
        {"degrees", degree},
        {"°", degree},
        {"rad", 1},
        {"radians", 1}}},
      {Holds::number, {{"", 1}, {"-", 1}, {"1", 1}}},
      {Holds::rate, {{"", 1}, {"1/s", 1}, {"s^-1", 1}, {"rad/s", 1}}},
      {Holds::circulation, {{"", 1}, {"m2/s", 1}, {"m^2/s", 1}, {"m²/s", 1}}},
      {Holds::turning, {{"rad/s", 1}, {"rpm", pi / 30}, {"deg/s", degree}}},
      {Holds::time, {{"", 1}, {"s", 1}, {"sec", 1}, {"ms", 0.001}, {"min", 60}}},
      {Holds::speed, {{"", 1}, {"m/s", 1}, {"km/h", 1 / 3.6}, {"kn", 1852. / 3600}}},
      {Holds::line_mass, {{"", 1}, {"kg/m", 1}}},
      {Holds::line_inertia, {{"", 1}, {"kgm", 1}, {"kg-m", 1}, {"kgm^2/m", 1}}},
      {Holds::stiffness, {{"", 1}, {"nm2", 1}, {"nm^2", 1}, {"nm²", 1}, {"n-m^2", 1}}}};
  return all.at(holds == Holds::text ? Holds::number : holds);
}

std::string squeezed(std::string text) {
  std::erase_if(text, [](char letter) { return std::string_view(" _()[]").find(letter) != std::string_view::npos; });
  return lower_case(text);
}

// The unit that a header cell gives for this column, or nothing if the cell names another column.
std::optional<std::string> match(const std::string& cell, const Column& column) {
  const std::string whole = squeezed(cell);
  const std::size_t bracket = cell.find_first_of("([");
  for (const std::string& name : column.names) {
    if (!whole.starts_with(name)) continue;
    std::string unit = whole.substr(name.size());
    const bool in_brackets = bracket != std::string::npos && squeezed(cell.substr(0, bracket)) == name;
    if (in_brackets || unit.empty() || units_of(column.holds).contains(unit)) return unit;
  }
  return std::nullopt;
}

struct Header {
  std::size_t line = 0;
  char separator = ',';
  Cells cells;
  std::vector<Table::Source> sources;
  std::vector<std::string> missing;
  std::string repeated;
};

Header read_header(const TextFile& file, std::size_t line, char separator, std::span<const Column> columns) {
  std::string_view text = file.lines()[line];
  if (!text.empty() && comment_marks.find(text.front()) != std::string_view::npos) text.remove_prefix(1);
  Header header{line, separator, {}, {}, {}, {}};
  for (const std::string& cell : split(text, separator)) {
    if (separator == ' ' && bracketed(cell) && !header.cells.empty()) {
      header.cells.back() += cell;
    } else {
      header.cells.push_back(cell);
    }
  }
  for (const Column& column : columns) {
    Table::Source& source = header.sources.emplace_back();
    for (std::size_t position = 0; position < header.cells.size(); ++position) {
      const auto unit = match(header.cells[position], column);
      if (!unit) continue;
      if (source.position) header.repeated = column.names.front();
      source = {position, *unit};
    }
    if (column.required && !source.position) header.missing.push_back(column.names.front());
  }
  return header;
}

// The first line that lacks the fewest required columns. A comment counts only if no other line is as good.
Header best_header(const TextFile& file, std::span<const Column> columns) {
  constexpr std::size_t most_title_lines = 200;
  const auto rank = [&](const Header& header) {
    return std::pair(header.missing.size(), file.lines()[header.line].find_first_of(comment_marks) == 0);
  };
  if (file.lines().empty()) file.fail("the file is empty");
  Header best = read_header(file, 0, ',', columns);
  for (std::size_t line = 0; line < std::min(file.lines().size(), most_title_lines); ++line) {
    for (const char separator : {';', '\t', ',', ' '}) {
      Header header = read_header(file, line, separator, columns);
      if (rank(header) < rank(best)) best = std::move(header);
    }
  }
  return best;
}

// A row's cells without the empty ones at its end; none for a comment.
Cells cells_of(const std::string& line, char separator) {
  Cells cells = split(line, separator);
  const auto comment = std::ranges::find_if(cells, starts_comment);
  cells.erase(comment, cells.end());
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool is_units_row(const Cells& cells) {
  const auto is_unit = [](const std::string& cell) {
    const std::string unit = squeezed(cell);
    return bracketed(cell) || unit == "-" ||
           (!unit.empty() &&
            (units_of(Column::Holds::length).contains(unit) || units_of(Column::Holds::angle).contains(unit)));
  };
  const auto has_digit = [](const std::string& cell) {
    return cell.find_first_of("0123456789") != std::string::npos &&
           std::ranges::none_of(std::array{Column::Holds::rate, Column::Holds::circulation, Column::Holds::line_inertia,
                                           Column::Holds::stiffness},
                                [&](Column::Holds holds) { return units_of(holds).contains(squeezed(cell)); });
  };
  return std::ranges::any_of(cells, is_unit) && std::ranges::none_of(cells, has_digit);
}

double read_number(const TextFile& file, std::size_t line, std::string cell, const Column& column) {
  const std::string typed = cell;
  for (const std::string_view minus_sign : {"−", "–"}) {
    if (cell.starts_with(minus_sign)) cell.erase(1, minus_sign.size() - 1).front() = '-';
  }
  std::ranges::replace(cell, ',', '.');
  const auto value = parse_number(cell);
  if (!value) {
    file.fail(line, typed.empty()
                        ? fmt::format("the {} cell is empty; fill it in or remove the row", column.names.front())
                        : fmt::format("{} is \"{}\", which is not a number", column.names.front(), typed));
  }
  return *value;
}

double unit_factor(const TextFile& file, std::size_t line, const Column& column, const std::string& unit) {
  const auto& units = units_of(column.holds);
  if (const auto found = units.find(unit); found != units.end()) return found->second;
  std::vector<std::string> names;
  for (const auto& [name, factor] : units) {
    if (!name.empty()) names.push_back(name);
  }
  if (unit.empty()) {
    file.fail(line, fmt::format("{0} needs its unit, as in \"{0} [{1}]\"", column.names.front(), names.back()));
  }
  file.fail(line, fmt::format("\"{}\" is not a unit for {}; use one of {}", unit, column.names.front(),
                              fmt::join(names, ", ")));
}

}  // namespace

std::optional<std::size_t> Table::find_header(const TextFile& file, std::span<const Column> columns) {
  const Header header = best_header(file, columns);
  return header.missing.empty() ? std::optional(header.line) : std::nullopt;
}

Table::Table(const TextFile& file, std::span<const Column> columns) {
  const Header header = best_header(file, columns);
  if (!header.missing.empty()) {
    file.fail(header.line, fmt::format("the header has no column named {}", fmt::join(header.missing, " or ")));
  }
  if (!header.repeated.empty()) file.fail(header.line, fmt::format("two columns hold {}; keep one", header.repeated));
  sources_ = header.sources;
  for (std::size_t line = header.line + 1; line < file.lines().size(); ++line) {
    Cells cells = cells_of(file.lines()[line], header.separator);
    if (cells.empty()) continue;
    if (cells.size() > header.cells.size()) {
      file.fail(line, fmt::format("this row has {} cells, but the header has {}", cells.size(), header.cells.size()));
    }
    const bool units = rows_.empty() && is_units_row(cells);
    cells.resize(header.cells.size());
    Row row{line, std::vector<double>(columns.size()), Cells(columns.size())};
    for (std::size_t index = 0; index < columns.size(); ++index) {
      Source& source = sources_[index];
      if (!source.position) continue;
      const std::string& cell = cells[*source.position];
      if (units) {
        if (!squeezed(cell).empty() && squeezed(cell) != "-") source.unit = squeezed(cell);
      } else if (columns[index].holds == Column::Holds::text) {
        row.texts[index] = cell;
      } else {
        row.numbers[index] =
            read_number(file, line, cell, columns[index]) * unit_factor(file, header.line, columns[index], source.unit);
      }
    }
    if (!units) rows_.push_back(std::move(row));
  }
  if (rows_.empty()) file.fail(header.line, "no rows follow the header");
}

}  // namespace wakeloom
