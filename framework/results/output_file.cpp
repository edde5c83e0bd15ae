#include "framework/results/output_file.hpp"

#include <fmt/format.h>

#include <fcntl.h>
#include <unistd.h>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <system_error>
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/results/file_list.hpp"

namespace wakeloom {
namespace {

bool synced(const std::filesystem::path& path) {
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool done = file >= 0 && (fsync(file) == 0 || errno == EINVAL);
  if (file >= 0) close(file);
  return done;
}

void write_and_rename(const std::filesystem::path& path, bool durable,
                      const std::function<void(const std::filesystem::path&)>& write) {
  const std::filesystem::path temporary = path.parent_path() / (".wakeloom-" + path.filename().string() + ".part");
  errno = 0;
  try {
    write(temporary);
    if (durable && !synced(temporary)) fail_to_write(path);
    std::filesystem::rename(temporary, path);
  } catch (const std::runtime_error&) {
    const int cause = errno;
    unlink(temporary.c_str());
    errno = cause;
    fail_to_write(path);
  }
  if (durable) synced(std::filesystem::absolute(path).parent_path());
}

void fill(const std::filesystem::path& path, const std::string& text) {
  std::ofstream stream(path);
  stream << text;
  stream.close();
  if (!stream) fail_to_write(path);
}

}  // namespace

void fail_to_write(const std::filesystem::path& path) {
  throw std::runtime_error(fmt::format("cannot write {} ({}); check the free space and the folder's permissions",
                                       path.string(),
                                       errno != 0 ? std::generic_category().message(errno) : "no reason given"));
}

void replace_file(const std::filesystem::path& path, bool durable,
                  const std::function<void(const std::filesystem::path&)>& write) {
  FileList::check(path);
  write_and_rename(path, durable, [&](const std::filesystem::path& temporary) {
    write(temporary);
    FileList::note_copy(path, temporary);
  });
}

std::string text_of(const std::filesystem::path& file, std::size_t most_bytes) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(file, error);
  std::string text(error ? 0 : std::min(size, most_bytes), '\0');
  std::ifstream(file, std::ios::binary).read(text.data(), static_cast<std::streamsize>(text.size()));
  return text;
}

void write_text(const std::filesystem::path& path, const std::string& text) {
  replace_file(path, false, [&](const std::filesystem::path& temporary) { fill(temporary, text); });
}

void write_unlisted(const std::filesystem::path& path, const std::string& text) {
  write_and_rename(path, false, [&](const std::filesystem::path& temporary) { fill(temporary, text); });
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

bool is_safe_name(const std::string& name) {
  return !name.empty() && file_name(name).size() <= 200 &&
         std::ranges::none_of(name, [](unsigned char letter) { return std::iscntrl(letter) != 0; });
}

std::string csv_cell(const std::string& text) {
  const bool quantity = parse_number(text.substr(0, text.find(' '))) && text.find_first_of("=(|!") == std::string::npos;
  const bool formula = !quantity && trimmed(text).find_first_of("=+-@") == 0;
  if (!formula && text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string CsvFormat::header() const { return fmt::format("{}\n", fmt::join(columns_, ",")); }

std::string CsvFormat::row(std::span<const double> values) const {
  for (std::size_t column = 0; column < values.size(); ++column) {
    if (!std::isfinite(values[column])) throw Diverged(fmt::format("the result {} is not finite", columns_.at(column)));
  }
  return fmt::format("{:.12g}\n", fmt::join(values, ","));
}

}  // namespace wakeloom
