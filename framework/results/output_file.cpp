#include "framework/results/output_file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>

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

CsvFile::CsvFile(std::filesystem::path path, const std::vector<std::string>& columns)
    : path_(std::move(path)), stream_(path_) {
  put(stream_, path_, fmt::format("{}\n", fmt::join(columns, ",")));
}

void CsvFile::add_row(std::span<const double> values) {
  put(stream_, path_, fmt::format("{:.12g}\n", fmt::join(values, ",")));
}

}  // namespace wakeloom
