#include "framework/results/output_file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>
#include "framework/core/text.hpp"

namespace wakeloom {
namespace {

void put(std::ofstream& stream, const std::filesystem::path& path, const std::string& text) {
  if (stream << text << std::flush) return;
  throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

}  // namespace

void write_text(const std::filesystem::path& path, const std::string& text) {
  std::ofstream stream(path);
  put(stream, path, text);
}

std::string file_name(const std::string& name) {
  std::string safe;
  for (const char letter : name) {
    const auto code = static_cast<unsigned char>(letter);
    safe += std::isalnum(code) != 0 || letter == '_' || letter == '-' || code > 127 ? std::string(1, letter)
                                                                                    : fmt::format("%{:02X}", code);
  }
  return safe;
}

std::string csv_cell(const std::string& text) {
  const bool quantity = parse_number(text.substr(0, text.find(' '))) && text.find_first_of("=(|!") == std::string::npos;
  const bool formula = !quantity && trimmed(text).find_first_of("=+-@") == 0;
  if (!formula && text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

CsvFile::CsvFile(std::filesystem::path path, const std::vector<std::string>& columns)
    : path_(std::move(path)), stream_(path_) {
  put(stream_, path_, fmt::format("{}\n", fmt::join(columns, ",")));
}

void CsvFile::add_row(std::span<const double> values) {
  put(stream_, path_, fmt::format("{:.12g}\n", fmt::join(values, ",")));
}

}  // namespace wakeloom
