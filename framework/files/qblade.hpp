#pragma once

#include <optional>
#include "framework/files/text_file.hpp"

// The syntax that QBlade's files share: lines of `value KEYWORD - remark`.
namespace wakeloom::qblade {

struct Setting {
  const TextFile* file;
  std::size_t line;
  std::string keyword;
  std::string value;  // empty if it was left blank

  // "main.trb, OVERHANG"
  [[nodiscard]] std::string source() const { return file->path().filename().string() + ", " + keyword; }

  // These throw InputError. true and false are 1 and 0.
  [[nodiscard]] double number() const;
  [[nodiscard]] TextFile open() const { return file->named(line, value); }
};

std::optional<Setting> find(const TextFile& file, const std::string& keyword);

// These throw InputError.
Setting require(const TextFile& file, const std::string& keyword);
double number_or(const TextFile& file, const std::string& keyword, double otherwise);

// The first line that starts with this word, which is given in lower case, or with it and an underscore.
std::optional<std::size_t> find_heading(const TextFile& file, const std::string& word);

}  // namespace wakeloom::qblade
