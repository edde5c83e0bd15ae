#include "framework/files/table_header.hpp"

#include <algorithm>
#include <array>

#include "framework/core/text.hpp"
#include "framework/files/number_format.hpp"

namespace wakeloom::tables {
namespace {

using Holds = Column::Holds;

constexpr std::string_view comment_marks = "#!%";

// A spreadsheet's error, such as #DIV/0!, is a bad value and no comment.
bool starts_comment(const std::string& cell) {
  const bool error =
      cell == "#N/A" || cell == "#NV" ||
      (cell.size() > 3 && cell[0] == '#' && cell.find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string::npos &&
       (cell.back() == '!' || cell.back() == '?'));
  return cell.find_first_of(comment_marks) == 0 && !error;
}

Cells split_cells(std::string_view line, char separator) {
  Cells cells(1);
  bool quoted = false;
  const std::string plain = separator == ' ' ? with_plain_signs(std::string(line)) : "";
  if (separator == ' ') line = trimmed(plain);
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

std::string plain_cell(const std::string& cell) { return std::string(trimmed(with_plain_signs(cell))); }

bool bracketed(const std::string& cell) { return cell.starts_with('(') || cell.starts_with('['); }

bool joins_words(char letter) { return std::string_view(" _-.()[]").find(letter) != std::string_view::npos; }

// What follows the name in a header's cell, whatever joins its words. Nothing if the cell starts otherwise.
std::optional<std::string_view> after_name(std::string_view cell, std::string_view name) {
  for (const char letter : name) {
    if (joins_words(letter)) continue;
    while (!cell.empty() && joins_words(cell.front())) cell.remove_prefix(1);
    if (!cell.starts_with(letter)) return std::nullopt;
    cell.remove_prefix(1);
  }
  return cell;
}

// The unit that a header's cell gives for this column, or nothing if the cell names another column.
std::optional<std::string> unit_in(const std::string& cell, const std::vector<std::string>& names, Holds holds) {
  const std::string lower = lower_case(plain_cell(cell));
  for (const std::string& name : names) {
    auto rest = after_name(lower, name);
    // cm is no chord in metres.
    if (!rest || (name.size() == 1 && !rest->empty() && std::isalpha(static_cast<unsigned char>(rest->front())) != 0))
      continue;
    rest->remove_prefix(std::min(rest->size(), rest->find_first_not_of(" _/,.")));
    if (rest->starts_with("in ") || rest->starts_with("in_")) rest->remove_prefix(3);
    std::string unit = bare_unit(*rest);
    const bool in_brackets = rest->starts_with('(') || rest->starts_with('[');
    if (in_brackets || rest->empty() || *rest == "-" || find_unit(holds, unit) != nullptr) return unit;
    std::ranges::replace(unit, '_', '/');  // as in speed_m_s
    if (find_unit(holds, unit) != nullptr) return unit;
  }
  return std::nullopt;
}

Header read_header(const TextFile& file, std::size_t line, char separator, std::span<const Column> columns) {
  Header header{line, separator, {}, {}, {}, {}, line};
  const std::string whole = row_text(file, header.last_line);
  std::string_view text = whole;
  if (!text.empty() && comment_marks.find(text.front()) != std::string_view::npos) text.remove_prefix(1);
  for (const std::string& cell : split_cells(text, separator)) {
    if (separator == ' ' && bracketed(cell) && !header.cells.empty()) {
      header.cells.back() += cell;
    } else {
      header.cells.push_back(cell);
    }
  }
  for (const Column& column : columns) {
    Table::Source& source = header.sources.emplace_back();
    for (const auto* names : {&column.names, &column.usual_names}) {
      for (std::size_t position = 0; position < header.cells.size(); ++position) {
        const auto unit = unit_in(header.cells[position], *names, column.holds);
        if (!unit) continue;
        if (source.position) header.repeated = column.names.front();
        source = {position, *unit};
      }
      if (source.position) break;
    }
    if (column.required && !source.position) header.missing.push_back(column.names.front());
  }
  return header;
}

}  // namespace

// A quote within a cell, as in 5" chord, opens nothing.
std::string row_text(const TextFile& file, std::size_t& line) {
  constexpr std::size_t most_breaks = 20;
  std::string text = file.lines()[line];
  const auto open = [&] { return std::ranges::count(text, '"') % 2 == 1; };
  const std::size_t quote = text.find('"');
  if (!open() || text.find_first_of(comment_marks) == 0 ||
      (quote > 0 && std::string_view(",;\t").find(text[quote - 1]) == std::string_view::npos)) {
    return text;
  }
  for (std::size_t next = line + 1; next < std::min(file.lines().size(), line + most_breaks); ++next) {
    text += ' ' + file.lines()[next];
    if (open()) continue;
    line = next;
    return text;
  }
  return file.lines()[line];
}

// A comment counts only if no other line is as good.
Header best_header(const TextFile& file, std::span<const Column> columns) {
  constexpr std::size_t most_title_lines = 200;
  const auto rank = [&](const Header& header) {
    return std::pair(header.missing.size(), file.lines()[header.line].find_first_of(comment_marks) == 0);
  };
  if (file.lines().empty()) file.fail("the file is empty");
  Header best = read_header(file, 0, ',', columns);
  for (std::size_t line = 0; line < std::min(file.lines().size(), most_title_lines); ++line) {
    for (const char separator : {';', '\t', ',', '|', ' '}) {
      if (rank(best) == std::pair(std::size_t{0}, false)) return best;
      Header header = read_header(file, line, separator, columns);
      if (rank(header) < rank(best)) best = std::move(header);
    }
  }
  return best;
}

Cells cells_of(const std::string& line, char separator) {
  if (line.find_first_not_of("-=_+:|,; \t\x1A") == std::string::npos && line.find("--") != std::string::npos) return {};
  if (line.find_first_not_of("=` \t\x1A") == std::string::npos) return {};  // DOS ends a file with Ctrl-Z
  Cells cells = split_cells(line, separator);
  cells.erase(std::ranges::find_if(cells, starts_comment), cells.end());
  while (!cells.empty() && plain_cell(cells.back()).empty()) cells.pop_back();
  return cells;
}

std::string bare_unit(std::string_view cell) {
  std::string unit(cell);
  std::erase_if(unit, [](char letter) { return std::string_view("()[]").find(letter) != std::string_view::npos; });
  unit = plain_cell(unit);
  return unit == "-" || unit == "1" ? "" : unit;
}

bool is_units_row(const Cells& cells) {
  const auto known = [](const std::string& cell) {
    return std::ranges::any_of(
        std::array{Holds::length, Holds::angle, Holds::rate, Holds::turning, Holds::time, Holds::speed,
                   Holds::circulation, Holds::line_mass, Holds::line_inertia, Holds::stiffness, Holds::power},
        [&](Holds holds) { return find_unit(holds, bare_unit(cell)) != nullptr; });
  };
  const auto is_unit = [&](const std::string& cell) { return bracketed(cell) || cell == "-" || known(cell); };
  const auto is_value = [&](const std::string& cell) {
    return cell.find_first_of("0123456789") != std::string::npos && !known(cell) && cell != "[1]";
  };
  return std::ranges::any_of(cells, is_unit) && std::ranges::none_of(cells, is_value);
}

const units::Dimension& dimension_of(Holds holds) {
  switch (holds) {
    case Holds::length:
      return units::length;
    case Holds::angle:
      return units::angle;
    case Holds::rate:
      return units::vorticity;
    case Holds::turning:
      return units::angular_speed;
    case Holds::time:
      return units::time;
    case Holds::speed:
      return units::speed;
    case Holds::circulation:
      return units::circulation;
    case Holds::line_mass:
      return units::line_mass;
    case Holds::line_inertia:
      return units::line_inertia;
    case Holds::stiffness:
      return units::bending_stiffness;
    case Holds::power:
      return units::power;
    default:
      return units::number;
  }
}

const units::Symbol* find_unit(Holds holds, std::string_view spelling) {
  const units::Symbol* symbol = dimension_of(holds).find(spelling, true);
  return symbol != nullptr && symbol->basis == units::Basis::si ? symbol : nullptr;
}

}  // namespace wakeloom::tables
