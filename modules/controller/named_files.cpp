#include "modules/controller/named_files.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <fstream>
#include <set>
#include "framework/core/errors.hpp"
#include "framework/files/checksum.hpp"

namespace wakeloom::modules::controller {
namespace {

namespace fs = std::filesystem;

// All pieces between quotes, and all between blanks or separators.
std::set<std::string> possible_file_names(const fs::path& file) {
  std::set<std::string> names;
  std::ifstream stream(file, std::ios::binary);
  for (std::string line; std::getline(stream, line) && line.find('\0') == std::string::npos;) {
    for (const char* separators : {"\"'\r", "\"'\r \t,;=!#"}) {
      for (std::size_t begin = 0; begin < line.size();) {
        const std::size_t end = std::min(line.find_first_of(separators, begin), line.size());
        std::string name = line.substr(begin, end - begin);
        if (name.find_first_not_of("0123456789+-.eE \t") != std::string::npos) names.insert(std::move(name));
        begin = end + 1;
      }
    }
  }
  return names;
}

}  // namespace

NamedFiles::NamedFiles(const fs::path& input) { scan(input, 0); }

void NamedFiles::scan(const fs::path& file, int depth) {
  constexpr std::uintmax_t largest_text = 1'000'000;  // bytes
  constexpr int deepest = 2;
  std::error_code error;
  if (depth > deepest || !fs::is_regular_file(file, error) || fs::file_size(file, error) > largest_text) return;
  for (const std::string& name : possible_file_names(file)) {
    for (const fs::path& path : {file.parent_path() / name, fs::path(name)}) {
      if (files_.contains(name) || !fs::is_regular_file(path, error)) continue;
      files_[name] = {path, fs::last_write_time(path, error),
                      checksum(path, 0, fs::file_size(path, error)).value_or(0)};
      InputLedger::note_indirect(files_[name].checksum);
      scan(path, depth + 1);
    }
  }
}

void NamedFiles::keep(Archive& archive) {
  std::map<std::string, std::uint32_t> checksums;
  for (const auto& [name, file] : files_) {
    std::error_code error;
    if (fs::last_write_time(file.path, error) == file.written) checksums[name] = file.checksum;
  }
  archive("checksums", checksums);
  for (const auto& [name, saved] : checksums) {
    const auto now = files_.find(name);
    if (now == files_.end() || now->second.checksum == saved) continue;
    throw InputError(
        fmt::format("{}: the controller's input names this file, and it has changed since the checkpoint; undo that, "
                    "or start a new run without --restart",
                    now->second.path.string()));
  }
}

}  // namespace wakeloom::modules::controller
