#pragma once

#include <optional>
#include <string>

#include "framework/files/text_file.hpp"

namespace wakeloom {

// With a hyphen for each typographic minus, and a blank for each non-breaking or thin space.
std::string with_plain_signs(std::string text);

// How one file writes its numbers. It has one decimal mark; the other mark, blanks and apostrophes may group thousands.
class NumberFormat {
 public:
  // `commas_likely` is for a file that separates its cells by semicolons, where a lone 1.500 is no sure 1.5.
  NumberFormat(const TextFile& file, bool commas_likely) : file_(file), commas_likely_(commas_likely) {}

  // Whether a cell, such as 1,500 or 100.000, is a number with either decimal mark.
  static bool ambiguous(const std::string& cell);

  // Learns the decimal mark from a cell that shows it. Throws InputError if an earlier one showed the other.
  void observe(std::size_t line, const std::string& cell);
  [[nodiscard]] bool decided() const { return mark_ != 0; }
  // Whether an ambiguous cell's mark is taken to group thousands.
  [[nodiscard]] bool groups(const std::string& cell) const;

  // Nothing if the cell is no number. Throws InputError if it is ambiguous and no cell has decided.
  [[nodiscard]] std::optional<double> read(std::size_t line, const std::string& cell) const;
  [[noreturn]] void refuse_ambiguous(std::size_t line, const std::string& cell) const;

 private:
  const TextFile& file_;
  bool commas_likely_;
  char mark_ = 0;
  std::size_t witness_line_ = 0;
  std::string witness_;  // the cell that decided
};

}  // namespace wakeloom
