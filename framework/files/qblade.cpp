#include "framework/files/qblade.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <sstream>
#include "framework/core/text.hpp"
#include "framework/files/number_format.hpp"

namespace wakeloom::qblade {

double Setting::number() const {
  const std::string lower = lower_case(value);
  if (lower == "true" || lower == "false") return lower == "true" ? 1 : 0;
  const auto found = parse_number(value);
  if (!found) file->fail(line, fmt::format("{} is \"{}\", which is not a number", keyword, value));
  return *found;
}

std::optional<Setting> find(const TextFile& file, const std::string& keyword) {
  for (std::size_t line = 0; line < file.lines().size(); ++line) {
    if (file.lines()[line].find(keyword) == std::string::npos) continue;
    std::istringstream stream(with_plain_signs(file.lines()[line]));
    std::string first;
    std::string second;
    stream >> first >> second;
    if (second == keyword) return Setting{&file, line, keyword, first};
    if (first == keyword) return Setting{&file, line, keyword, second == "-" ? "" : second};
  }
  return std::nullopt;
}

Setting require(const TextFile& file, const std::string& keyword) {
  auto found = find(file, keyword);
  if (!found || found->value.empty()) file.fail(fmt::format("no line gives {}", keyword));
  return std::move(*found);
}

double number_or(const TextFile& file, const std::string& keyword, double otherwise) {
  const auto found = find(file, keyword);
  return found ? found->number() : otherwise;
}

std::optional<std::size_t> find_heading(const TextFile& file, const std::string& word) {
  for (std::size_t line = 0; line < file.lines().size(); ++line) {
    const std::string text(trimmed(with_plain_signs(file.lines()[line])));
    if (lower_case(text.substr(0, text.find_first_of(" \t_"))) == word) return line;
  }
  return std::nullopt;
}

}  // namespace wakeloom::qblade
