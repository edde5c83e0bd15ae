#pragma once

#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <vector>

namespace wakeloom {

// Throws std::runtime_error if the text cannot be written whole.
void write_text(const std::filesystem::path& path, const std::string& text);

// A name of the user's as part of a file's name: all but letters, digits, _ and - become %XX.
std::string file_name(const std::string& name);

// Text as a cell of a CSV file. An apostrophe keeps a spreadsheet from taking it for a formula.
std::string csv_cell(const std::string& text);

// A table of numbers. Each row reaches the file at once, so it can be plotted during the run.
class CsvFile {
 public:
  CsvFile() = default;
  CsvFile(std::filesystem::path path, const std::vector<std::string>& columns);

  void add_row(std::span<const double> values);

 private:
  std::filesystem::path path_;
  std::ofstream stream_;
};

}  // namespace wakeloom
