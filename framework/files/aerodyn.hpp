#pragma once

#include <optional>
#include <string>
#include <vector>

#include "framework/files/polar_rows.hpp"
#include "framework/files/text_file.hpp"

// The syntax of AeroDyn's files, which some other formats share. openfast_input.hpp also follows included files.
namespace wakeloom::aerodyn {

// A line's words up to its comment. Quotes keep blanks within a word.
std::vector<std::string> words(const std::string& line);

// The first line from `first` on that reads `value Name` or `Name value`. Lines move between versions of the format.
std::optional<std::size_t> find(const TextFile& file, std::string_view name, std::size_t first = 0);

// These throw InputError if the line is missing or its value is wrong.
std::size_t require(const TextFile& file, std::string_view name, std::size_t first = 0);
std::string value(const TextFile& file, std::size_t line, std::string_view name);
std::size_t count(const TextFile& file, std::size_t line, std::string_view name);
double number(const TextFile& file, std::string_view name);

struct Row {
  std::size_t line;
  std::vector<double> numbers;
};

// The rows that the count `name` on `count_line` promises, from `first` on, each with at least `columns` numbers.
std::vector<Row> rows(const TextFile& file, std::size_t count_line, std::string_view name, std::size_t first,
                      std::size_t columns);

}  // namespace wakeloom::aerodyn
