#include "framework/results/file_list.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "framework/core/errors.hpp"
#include "framework/files/checksum.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".wakeloom-files";
constexpr std::string_view list_title =
    "# The files that Wakeloom wrote here, and may replace: bytes, CRC-32, growing, name";
constexpr std::uint64_t marked_bytes = 1U << 20U;

bool is_taken(const fs::path& path) {
  std::error_code error;
  return fs::exists(fs::symlink_status(path, error));
}

// The folder whose list a file belongs in; empty if there is none.
fs::path listing_folder(const fs::path& file) {
  fs::path folder = fs::absolute(file).parent_path();
  if (is_taken(folder / list_name)) return folder;
  const bool part = folder.filename() == "fields" || folder.filename() == "analysis" || folder.filename() == "cases";
  return part && is_taken(folder.parent_path() / list_name) ? folder.parent_path() : fs::path();
}

std::string name_within(const fs::path& folder, const fs::path& file) {
  return fs::absolute(file).lexically_relative(folder).string();
}

}  // namespace

FileList::FileList(fs::path folder) : folder_(std::move(folder)), stored_(is_taken(folder_ / list_name)) {
  if (!stored_) return;
  std::ifstream stream(folder_ / list_name);
  std::string line;
  if (!std::getline(stream, line) || !line.starts_with(list_title)) {
    throw InputError(
        fmt::format("{} is no list of results; move it, or choose another --output", (folder_ / list_name).string()));
  }
  while (std::getline(stream, line)) {
    Mark mark;
    std::string name;
    std::istringstream words(line);
    if (!(words >> mark.bytes >> std::hex >> mark.checksum >> mark.growing >> name)) continue;
    if (!name.starts_with('/') && name.find("..") == std::string::npos) marks_.emplace(name, mark);
  }
}

FileList::Mark FileList::mark_of(const fs::path& file) {
  const std::uint64_t bytes = fs::file_size(file);
  return {bytes, checksum(file, 0, std::min(bytes, marked_bytes)).value_or(0)};
}

bool FileList::owns(const std::string& name) const {
  const fs::path file = folder_ / name;
  std::error_code error;
  if (!fs::is_regular_file(fs::symlink_status(file, error))) return false;
  const std::uint64_t bytes = fs::file_size(file);
  const auto [first, end] = marks_.equal_range(name);
  // The newest mark is the likeliest.
  return std::any_of(std::reverse_iterator(end), std::reverse_iterator(first), [&](const auto& entry) {
    const Mark& mark = entry.second;
    return (mark.growing ? bytes >= mark.bytes : bytes == mark.bytes) &&
           checksum(file, 0, std::min(mark.bytes, marked_bytes)) == mark.checksum;
  });
}

std::vector<std::string> FileList::owned() const {
  std::vector<std::string> names;
  for (auto entry = marks_.begin(); entry != marks_.end(); entry = marks_.upper_bound(entry->first)) {
    if (owns(entry->first)) names.push_back(entry->first);
  }
  return names;
}

void FileList::adopt(const std::string& name) { marks_.emplace(name, mark_of(folder_ / name)); }

void FileList::require_free(const std::vector<std::string>& names) const {
  std::string taken;
  for (const std::string& name : names) {
    const fs::path inner = fs::path(name).parent_path();
    if (!inner.empty() && is_taken(folder_ / inner) && !fs::is_directory(folder_ / inner))
      throw InputError(fmt::format("{} is no folder; move it, or choose another --output", (folder_ / inner).string()));
    if (!is_taken(folder_ / name) || owns(name)) continue;
    taken += fmt::format("\n  {}, which {}", name,
                         lists(name) ? "was changed after it was written" : "no run or study wrote there");
  }
  if (taken.empty()) return;
  throw InputError(fmt::format("the results would replace these files in {}:{}\nMove them, or choose another --output",
                               folder_.string(), taken));
}

std::string FileList::line_of(const std::string& name, const Mark& mark) {
  return fmt::format("{} {:08x} {:d} {}\n", mark.bytes, mark.checksum, mark.growing, name);
}

void FileList::store() const {
  std::string text = fmt::format("{}\n", list_title);
  for (const std::string& name : owned()) text += line_of(name, mark_of(folder_ / name));
  write_unlisted(folder_ / list_name, text);
}

void FileList::check(const fs::path& file) {
  if (!is_taken(file)) return;
  if (const fs::path folder = listing_folder(file); !folder.empty())
    FileList(folder).require_free({name_within(folder, file)});
}

// One short write to the end, so that threads and ranks need no lock.
void FileList::append(const fs::path& file, const Mark& mark) {
  const fs::path folder = listing_folder(file);
  if (folder.empty()) return;
  std::ofstream stream(folder / list_name, std::ios::app);
  if (!(stream << line_of(name_within(folder, file), mark) << std::flush)) fail_to_write(folder / list_name);
}

void FileList::note_copy(const fs::path& file, const fs::path& contents) { append(file, mark_of(contents)); }

void FileList::note_growing(const fs::path& file, std::string_view header) {
  append(file, {});
  append(file, {header.size(), checksum(header.substr(0, marked_bytes)), true});
}

}  // namespace wakeloom
