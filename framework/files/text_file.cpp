#include "framework/files/text_file.hpp"

#include <fmt/format.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <fstream>
#include <optional>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/checksum.hpp"
#include "framework/files/inline_tables.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

// Far above any blade, polar or case, and small enough to refuse a wrong file at once.
constexpr std::uintmax_t largest_file = std::uintmax_t{64} << 20U;
constexpr std::size_t most_lines = 2'000'000;
constexpr std::size_t longest_line = std::size_t{1} << 20U;

// ICU finds the encoding and converts. Nothing if it takes the bytes for no text.
std::optional<std::string> as_utf8(const std::string& bytes) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  const auto size = static_cast<std::int32_t>(bytes.size());
  ucsdet_setText(detector.getAlias(), bytes.data(), size, &status);
  const UCharsetMatch* match = ucsdet_detect(detector.getAlias(), &status);
  if (match == nullptr) return std::nullopt;
  std::string text;
  return icu::UnicodeString(bytes.data(), size, ucsdet_getName(match, &status)).toUTF8String(text);
}

fs::path in_any_case(fs::path found, const fs::path& name) {
  std::error_code error;
  for (const fs::path& part : name) {
    fs::path next = found / part;
    if (!fs::exists(next, error)) {
      for (const auto& entry : fs::directory_iterator(found.empty() ? "." : found, error)) {
        const fs::path other = entry.path().filename();
        if (lower_case(other.string()) == lower_case(part.string())) next = found / other;
      }
    }
    found = next;
  }
  return found;
}

}  // namespace

TextFile::TextFile(fs::path path) : path_(std::move(path)) {
  if (const auto* lines = InlineTables::lines_of(path_)) {
    lines_ = *lines;
    const std::string text = fmt::format("{}", fmt::join(lines_, "\n"));
    InputLedger::note(std::as_bytes(std::span(text)));
    return;
  }
  if (!InlineTables::tables_in(path_).empty()) fail("expected one table, with a list for each column");
  std::error_code error;
  if (!fs::exists(path_, error)) throw InputError(missing_path_message(path_));
  if (!fs::is_regular_file(path_, error)) fail("this is not a file");
  const std::uintmax_t size = fs::file_size(path_);
  if (size > largest_file) fail("a text input may be at most 64 MiB");
  std::string bytes(size, '\0');
  std::ifstream stream(path_, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) fail("cannot be read; check its permissions");
  const auto decoded = as_utf8(bytes);
  if (!decoded || decoded->find('\0') != std::string::npos)
    fail("this is not a text file; save it as plain text or CSV");
  constexpr std::string_view byte_order_mark = "\uFEFF";
  const std::string text = decoded->substr(decoded->starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
  for (std::size_t begin = 0; begin < text.size();) {
    std::size_t end = begin;
    while (end < text.size() && text[end] != '\n' && text[end] != '\r') ++end;
    lines_.push_back(text.substr(begin, end - begin));
    begin = end + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    if (lines_.size() > most_lines || lines_.back().size() > longest_line) {
      fail(lines_.size() - 1, "a text input may have at most 2 million lines, each of at most 1 MiB");
    }
  }
  InputLedger::note(std::as_bytes(std::span(text)));
}

TextFile TextFile::named(std::size_t line, std::string name, int levels) const {
  std::ranges::replace(name, '\\', '/');
  fs::path folder = path_.parent_path();
  for (int level = 0; level <= levels; ++level, folder /= "..") {
    std::error_code error;
    if (const fs::path path = in_any_case(folder, name); fs::exists(path, error)) return TextFile(path);
  }
  fail(line, missing_path_message(path_.parent_path() / name));
}

fs::path TextFile::path_of(std::string name) const {
  std::ranges::replace(name, '\\', '/');
  return in_any_case(path_.parent_path(), name);
}

void TextFile::fail(std::size_t line, const std::string& message) const {
  if (InlineTables::lines_of(path_) != nullptr) fail(line > 0 ? fmt::format("row {}: {}", line, message) : message);
  throw InputError(fmt::format("{}:{}: {}", path_.string(), line + 1, message));
}

void TextFile::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", path_.string(), message));
}

std::string missing_path_message(const fs::path& path) {
  std::error_code error;
  fs::path missing = path.has_filename() ? path : path.parent_path();
  while (missing.has_parent_path() && missing.has_relative_path() && !fs::exists(missing.parent_path(), error)) {
    missing = missing.parent_path();
  }
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(missing.has_parent_path() ? missing.parent_path() : ".", error)) {
    names.push_back(entry.path().filename().string());
  }
  std::ranges::sort(names);
  std::string message = fmt::format("\"{}\" does not exist", path.string());
  if (missing != path) message += fmt::format(" (there is no \"{}\")", missing.string());
  return names.empty() ? message : message + "; " + suggestion(missing.filename().string(), names);
}

}  // namespace wakeloom
