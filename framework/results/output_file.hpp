#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace wakeloom {

// Has write(temporary) make a file, and then gives it its name, so that a full disk or a kill leaves the old one
// whole. `durable` also waits for the disk, against a power cut. Throws std::runtime_error, also if the folder's
// FileList does not own the old file.
void replace_file(const std::filesystem::path& path, bool durable,
                  const std::function<void(const std::filesystem::path&)>& write);

// In the same way.
void write_text(const std::filesystem::path& path, const std::string& text);

// Empty if the file cannot be read.
std::string text_of(const std::filesystem::path& file, std::size_t most_bytes = std::size_t{1} << 26U);

// For a file that is no result, and that no later run may remove.
void write_unlisted(const std::filesystem::path& path, const std::string& text);

// Says why, from errno, and what to do.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

// A name of the user's as part of a file's name: all but letters, digits, _ and - become %XX.
std::string file_name(const std::string& name);

// Whether it can be part of file names and messages.
bool is_safe_name(const std::string& name);

// Text as a cell of a CSV file. An apostrophe keeps a spreadsheet from taking it for a formula.
std::string csv_cell(const std::string& text);

// The lines of a table of numbers.
class CsvFormat {
 public:
  CsvFormat() = default;
  explicit CsvFormat(std::vector<std::string> columns) : columns_(std::move(columns)) {}

  [[nodiscard]] std::string header() const;
  // Throws Diverged if a value is not finite, so that none reaches a result file.
  [[nodiscard]] std::string row(std::span<const double> values) const;

 private:
  std::vector<std::string> columns_;
};

// A table that is written at once.
class CsvText {
 public:
  explicit CsvText(std::vector<std::string> columns) : format_(std::move(columns)), text_(format_.header()) {}

  void add_row(std::span<const double> values) { text_ += format_.row(values); }
  [[nodiscard]] const std::string& text() const { return text_; }
  void write(const std::filesystem::path& path) const { write_text(path, text_); }

 private:
  CsvFormat format_;
  std::string text_;
};

}  // namespace wakeloom
