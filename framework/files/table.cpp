#include "framework/files/table.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "framework/core/text.hpp"
#include "framework/files/number_format.hpp"
#include "framework/files/table_header.hpp"
#include "framework/files/unused_columns.hpp"

namespace wakeloom {
namespace {

using tables::Cells;

struct TextRow {
  std::size_t line;
  Cells cells;  // as many as the header has
};

// A cell's number, and the unit that may follow it as in "12°".
struct NumberCell {
  NumberCell(const std::string& cell, Column::Holds holds) : digits(trimmed(with_plain_signs(cell))) {
    const std::size_t end = digits.find_last_of("0123456789") + 1;
    if (end > 0 && end < digits.size()) unit = tables::find_unit(holds, digits.substr(end));
    if (unit != nullptr) digits.resize(end);
  }

  std::string digits;
  const units::Symbol* unit = nullptr;
};

void check_width(const TextFile& file, std::size_t line, const Cells& cells, const tables::Header& header,
                 std::span<const Column> columns) {
  const auto fail = [&](const char* advice) {
    file.fail(line,
              fmt::format("this row has {} cells, but the header has {}{}", cells.size(), header.cells.size(), advice));
  };
  if (cells.size() > header.cells.size()) {
    fail(header.separator == ',' ? "; a comma within a number needs quotes, or semicolons between the cells" : "");
  }
  // With blanks as separators, a missing cell would shift the others. Only text cells at the end may be missing.
  for (std::size_t position = cells.size(); header.separator == ' ' && position < header.cells.size(); ++position) {
    const auto source = std::ranges::find(header.sources, position, &Table::Source::position);
    if (source == header.sources.end() || columns[source - header.sources.begin()].holds != Column::Holds::text)
      fail("; between blanks no cell can be empty and no name have a blank, and a note starts with #");
  }
}

// Takes the units from a row of them under the header.
std::vector<TextRow> rows_under(const TextFile& file, tables::Header& header, std::span<const Column> columns) {
  std::vector<TextRow> rows;
  for (std::size_t last = header.last_line + 1; last < file.lines().size(); ++last) {
    const std::size_t line = last;
    Cells cells = tables::cells_of(tables::row_text(file, last), header.separator);
    if (cells.empty() || file.lines()[line] == file.lines()[header.line]) continue;
    if (rows.empty() && tables::is_units_row(cells)) {
      for (Table::Source& source : header.sources) {
        const std::size_t position = source.position.value_or(cells.size());
        if (position < cells.size() && !tables::bare_unit(cells[position]).empty())
          source.unit = tables::bare_unit(cells[position]);
      }
      continue;
    }
    check_width(file, line, cells, header, columns);
    cells.resize(header.cells.size());
    rows.push_back({line, std::move(cells)});
  }
  if (rows.empty()) file.fail(header.line, "no rows follow the header");
  return rows;
}

// Unused columns may hold anything, so they decide the decimal mark only if the others leave it open.
NumberFormat format_of(const TextFile& file, const tables::Header& header, std::span<const Column> columns,
                       const std::vector<TextRow>& rows) {
  NumberFormat format(file, header.separator == ';');
  for (const TextRow& row : rows) {
    for (std::size_t index = 0; index < columns.size(); ++index) {
      const auto position = header.sources[index].position;
      if (position && columns[index].holds != Column::Holds::text)
        format.observe(row.line, NumberCell(row.cells[*position], columns[index].holds).digits);
    }
  }
  for (const TextRow& row : rows) {
    for (const std::string& cell : row.cells) {
      if (!format.decided()) format.observe(row.line, with_plain_signs(cell));
    }
  }
  return format;
}

double unit_factor(const TextFile& file, std::size_t line, const Column& column, const std::string& unit) {
  if (const units::Symbol* symbol = tables::find_unit(column.holds, unit)) return symbol->factor;
  std::vector<std::string> names;
  for (const units::Symbol& symbol : tables::dimension_of(column.holds).symbols) {
    if (symbol.basis == units::Basis::si) names.push_back(symbol.name);
  }
  if (!unit.empty()) {
    file.fail(line, fmt::format("\"{}\" is not a unit for {}; {}", unit, column.names.front(),
                                names.empty() ? "give the plain number"
                                              : fmt::format("use one of {}", fmt::join(names, ", "))));
  }
  if (column.holds == Column::Holds::turning)
    file.fail(line, fmt::format("{0} needs its unit, as in \"{0} [rpm]\"", column.names.front()));
  return names.empty() ? 1 : tables::dimension_of(column.holds).symbols.front().factor;
}

// As typed, whatever their unit.
std::vector<double> numbers_in(const TextFile& file, const NumberFormat& format, const std::vector<TextRow>& rows,
                               std::size_t position, const Column& column) {
  std::vector<double> numbers;
  numbers.reserve(rows.size());
  double largest_sure = 0;
  std::optional<std::size_t> least_grouped;
  for (const TextRow& row : rows) {
    const std::string& typed = row.cells[position];
    const NumberCell cell(typed, column.holds);
    const auto value = format.read(row.line, cell.digits);
    if (!value) {
      const bool note = std::ranges::count(row.cells, "") + 1 == std::ssize(row.cells);
      file.fail(row.line, note && !parse_number(row.cells.front())
                              ? "expected a row of numbers; a note among or under the rows starts with #"
                          : cell.digits.empty()
                              ? fmt::format("the {} cell is empty; fill it in or remove the row", column.names.front())
                              : fmt::format("{} is \"{}\", which is not a number", column.names.front(), typed));
    }
    if (!format.groups(cell.digits)) {
      largest_sure = std::max(largest_sure, std::abs(*value));
    } else if (!least_grouped || std::abs(*value) < std::abs(numbers[*least_grouped])) {
      least_grouped = numbers.size();
    }
    numbers.push_back(*value);
  }
  // A value with a thousands separator that is far above the rest of its column is more likely a wrong decimal mark.
  if (least_grouped && largest_sure > 0 && std::abs(numbers[*least_grouped]) > 100 * largest_sure) {
    const TextRow& row = rows[*least_grouped];
    format.refuse_ambiguous(row.line, NumberCell(row.cells[position], column.holds).digits);
  }
  return numbers;
}

void note_uses(const TextFile& file, const tables::Header& header, std::span<const Column> columns,
               const std::vector<TextRow>& rows) {
  std::vector<std::string> absent;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    if (!header.sources[index].position && columns[index].holds != Column::Holds::text)
      absent.push_back(columns[index].names.front());
  }
  for (std::size_t position = 0; position < header.cells.size(); ++position) {
    const bool numeric = std::ranges::any_of(rows, [&](const TextRow& row) {
      const std::string digits = NumberCell(row.cells[position], Column::Holds::angle).digits;
      return digits.find_first_of("0123456789") != std::string::npos &&
             digits.find_first_not_of("0123456789+-.,' eE%") == std::string::npos;
    });
    const std::string& name = header.cells[position];
    const bool used = std::ranges::count(header.sources, position, &Table::Source::position) > 0;
    if (numeric)
      UnusedColumns::note(file.path(), name.empty() ? fmt::format("column {}", position + 1) : '"' + name + '"', used,
                          absent);
  }
}

}  // namespace

std::optional<std::size_t> Table::find_header(const TextFile& file, std::span<const Column> columns) {
  const tables::Header header = tables::best_header(file, columns);
  return header.missing.empty() ? std::optional(header.line) : std::nullopt;
}

// A title, or another format's heading, is not followed by rows of numbers.
bool Table::resembles(const TextFile& file, std::span<const Column> columns) {
  const tables::Header header = tables::best_header(file, columns);
  const auto required = static_cast<std::size_t>(std::ranges::count(columns, true, &Column::required));
  if (required - header.missing.size() < 2) return false;
  if (!header.missing.empty() && parse_number(header.cells.front())) return false;  // a value and its remark
  for (std::size_t line = header.last_line + 1; line < file.lines().size(); ++line) {
    const Cells cells = tables::cells_of(tables::row_text(file, line), header.separator);
    if (cells.empty() || tables::is_units_row(cells)) continue;
    const auto numbers = std::ranges::count_if(
        cells, [](const std::string& cell) { return with_plain_signs(cell).find_first_of("0123456789") < 3; });
    if (header.missing.empty() && header.separator != ' ') return true;
    return numbers >= 2 && 2 * numbers >= std::ssize(cells) &&
           (header.missing.empty() || cells.size() <= header.cells.size());
  }
  return true;
}

Table::Table(const TextFile& file, std::span<const Column> columns) {
  tables::Header header = tables::best_header(file, columns);
  if (!header.missing.empty()) {
    const auto required = static_cast<std::size_t>(std::ranges::count(columns, true, &Column::required));
    if (header.missing.size() == required)
      file.fail(fmt::format("not a known format; expected a table with a header that names {}",
                            fmt::join(header.missing, " and ")));
    file.fail(header.line, fmt::format("the header has no column named {}", fmt::join(header.missing, " or ")));
  }
  if (!header.repeated.empty()) file.fail(header.line, fmt::format("two columns hold {}; keep one", header.repeated));
  const std::vector<TextRow> rows = rows_under(file, header, columns);
  const NumberFormat format = format_of(file, header, columns, rows);
  sources_ = header.sources;
  for (const TextRow& row : rows)
    rows_.push_back({row.line, std::vector<double>(columns.size()), Cells(columns.size())});
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const Column& column = columns[index];
    Source& source = sources_[index];
    if (!source.position) continue;
    const std::size_t position = *source.position;
    if (column.holds == Column::Holds::text) {
      for (std::size_t row = 0; row < rows.size(); ++row) rows_[row].texts[index] = rows[row].cells[position];
      continue;
    }
    const std::vector<double> numbers = numbers_in(file, format, rows, position, column);
    const auto unit_of = [&](const TextRow& row) { return NumberCell(row.cells[position], column.holds).unit; };
    if (source.unit.empty() && std::ranges::all_of(rows, unit_of)) source.unit = unit_of(rows.front())->name;
    const double factor = unit_factor(file, header.line, column, source.unit);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const units::Symbol* own = unit_of(rows[row]);
      rows_[row].numbers[index] = numbers[row] * (own != nullptr ? own->factor : factor);
    }
  }
  note_uses(file, header, columns, rows);
}

}  // namespace wakeloom
