#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace wakeloom {

// A text file's lines as UTF-8, whatever its line ends and whether it was saved as UTF-8, UTF-16 or Windows-1252.
class TextFile {
 public:
  // Throws InputError if it cannot be read.
  explicit TextFile(std::filesystem::path path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::vector<std::string>& lines() const { return lines_; }

  // A file that a line of this one names, from this one's folder or from up to `levels` folders above it. Names written
  // on Windows may have backslashes and another letter case. Throws InputError.
  [[nodiscard]] TextFile named(std::size_t line, std::string name, int levels = 0) const;
  // Where such a file lies, or would lie, for one that is no text.
  [[nodiscard]] std::filesystem::path path_of(std::string name) const;

  // Throw InputError. `line` counts from 0.
  [[noreturn]] void fail(std::size_t line, const std::string& message) const;
  [[noreturn]] void fail(const std::string& message) const;

 private:
  std::filesystem::path path_;
  std::vector<std::string> lines_;
};

// Says that a file or folder is missing, and suggests the nearest name for the first part of the path that is.
std::string missing_path_message(const std::filesystem::path& path);

}  // namespace wakeloom
