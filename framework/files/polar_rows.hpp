#pragma once

#include <span>
#include "framework/blades/polar.hpp"
#include "framework/core/numbers.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {

// The numbers that a line starts with, between blanks, commas or semicolons.
std::vector<double> leading_numbers(const std::string& line);

// Gathers a polar's rows, which may come in any order.
class PolarRows {
 public:
  // Counted from 0. A row may end before the moment.
  struct Columns {
    std::size_t angle = 0;
    std::size_t lift = 1;
    std::size_t drag = 2;
    std::size_t moment = 3;
    double angle_unit = degree;  // rad
  };

  explicit PolarRows(const TextFile& file) : file_(file) {}

  // All of these throw InputError.
  void add(std::size_t line, const PolarPoint& point);
  void add(std::size_t line, std::span<const double> numbers, const Columns& columns);
  // Adds the rows from a line on, past blank lines and comments. Returns the first line that is no row.
  std::size_t add_from(std::size_t line, const Columns& columns);
  // An angle may be given twice with the same values or, with `keep_last`, with any.
  [[nodiscard]] PolarTable table(double reynolds_number, bool keep_last = false) const;

  [[nodiscard]] std::size_t size() const { return rows_.size(); }

 private:
  struct Row {
    std::size_t line;
    PolarPoint point;
  };

  const TextFile& file_;
  std::vector<Row> rows_;
};

// Throws InputError unless there is just one table, or each has a Reynolds number of its own.
void check_reynolds_numbers(const TextFile& file, std::span<const PolarTable> tables);

}  // namespace wakeloom
