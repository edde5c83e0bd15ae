#include "framework/files/unused_columns.hpp"

#include <fmt/format.h>
#include <utility>

namespace wakeloom {
namespace {

thread_local UnusedColumns* gathering = nullptr;

}  // namespace

UnusedColumns::UnusedColumns() : outer_(std::exchange(gathering, this)) {}
UnusedColumns::~UnusedColumns() { gathering = outer_; }

void UnusedColumns::note(const std::filesystem::path& file, const std::string& column, bool used,
                         const std::vector<std::string>& absent) {
  if (gathering == nullptr) return;
  Uses& uses = gathering->files_[file.lexically_normal()];
  uses.used[column] |= used;
  uses.absent = absent;
}

std::vector<std::string> UnusedColumns::warnings() const {
  std::map<std::string, std::vector<std::string>> files_by_text;
  for (const auto& [file, uses] : files_) {
    std::vector<std::string> unused;
    for (const auto& [column, used] : uses.used) {
      if (!used) unused.push_back(column);
    }
    if (unused.empty()) continue;
    std::string text = fmt::format("the numbers under {} are not used", fmt::join(unused, ", "));
    if (!uses.absent.empty()) text += fmt::format("; such a table may also have {}", fmt::join(uses.absent, ", "));
    files_by_text[text].push_back(file.filename().string());
  }
  std::vector<std::string> all;
  all.reserve(files_by_text.size());
  for (const auto& [text, files] : files_by_text) {
    all.push_back(files.size() > 2 ? fmt::format("{} and {} other tables: {}", files[0], files.size() - 1, text)
                                   : fmt::format("{}: {}", fmt::join(files, " and "), text));
  }
  return all;
}

}  // namespace wakeloom
