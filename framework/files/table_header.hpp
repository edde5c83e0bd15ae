#pragma once

#include "framework/files/table.hpp"
#include "framework/files/units.hpp"

// How a table's header is found, and its lines are cut into cells.
namespace wakeloom::tables {

using Cells = std::vector<std::string>;

struct Header {
  std::size_t line = 0;
  char separator = ',';  // a blank stands for any run of blanks and tabs
  Cells cells;
  std::vector<Table::Source> sources;  // for each column that is wanted
  std::vector<std::string> missing;
  std::string repeated;
  std::size_t last_line = 0;
};

// The first line that lacks the fewest required columns. Throws InputError if the file is empty.
Header best_header(const TextFile& file, std::span<const Column> columns);

// The text of the row that starts at a line. A cell in quotes may have line breaks; `line` moves on to the row's last.
std::string row_text(const TextFile& file, std::size_t& line);

// A row's cells without the empty ones at its end; none for a comment or a ruled line.
Cells cells_of(const std::string& line, char separator);

// Whether the cells are units, such as (m), deg and [-], and no values.
bool is_units_row(const Cells& cells);
// Without its brackets. Empty for the unit of a plain number.
std::string bare_unit(std::string_view cell);

const units::Dimension& dimension_of(Column::Holds holds);
// Null unless a table may use it for such a column.
const units::Symbol* find_unit(Column::Holds holds, std::string_view spelling);

}  // namespace wakeloom::tables
