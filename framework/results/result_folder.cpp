#include "framework/results/result_folder.hpp"
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>
#include <fstream>
#include <sstream>
#include "framework/core/errors.hpp"
#include "framework/files/checksum.hpp"
#include "framework/results/file_list.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

bool starts_with(const fs::path& file, const FileMark& mark) { return checksum(file, 0, mark.bytes) == mark.checksum; }

// Whether a file has the marked rows, whatever line ends an editor gave them. They are also written to `copy`.
bool has_rows(const fs::path& file, const FileMark& mark, std::ostream* copy = nullptr) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  std::ifstream stream(file, std::ios::binary);
  std::uint64_t bytes = 0;
  std::uint32_t sum = 0;
  for (std::string line; bytes < mark.bytes && std::getline(stream, line); bytes += line.size()) {
    if (bytes == 0 && line.starts_with(byte_order_mark)) line.erase(0, byte_order_mark.size());
    if (line.ends_with('\r')) line.pop_back();
    line += '\n';
    sum = checksum(line, sum);
    if (copy != nullptr) *copy << line;
  }
  return bytes == mark.bytes && sum == mark.checksum;
}

}  // namespace

FolderLock::FolderLock(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw InputError(fmt::format("--output: cannot make the folder {}: {}", folder.string(), error.message()));
  if (access(folder.c_str(), R_OK | W_OK | X_OK) != 0) {
    throw InputError(fmt::format("--output: cannot write to {}: {}; choose another folder, or change its permissions",
                                 folder.string(), std::generic_category().message(errno)));
  }
  descriptor_ = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw InputError(
        fmt::format("another run or study is writing to {}; wait for it, or choose another --output", folder.string()));
  }
}

FolderLock::~FolderLock() { close(descriptor_); }

GrowingFile::GrowingFile(fs::path path, const FileMark& mark)
    : path_(std::move(path)),
      mark_(mark),
      descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ >= 0 && ftruncate(descriptor_, static_cast<off_t>(mark.bytes)) == 0) return;
  if (descriptor_ >= 0) close(descriptor_);
  fail_to_write(path_);
}

GrowingFile::~GrowingFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

void GrowingFile::add(const std::string& text) {
  if (text_ == nullptr && descriptor_ < 0) return;
  if (text_ != nullptr) *text_ += text;
  for (std::string_view rest = text; text_ == nullptr && !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written <= 0) {
      const int cause = errno;
      if (ftruncate(descriptor_, static_cast<off_t>(mark_.bytes)) == 0) errno = cause;
      fail_to_write(path_);
    }
    rest.remove_prefix(static_cast<std::size_t>(written));
  }
  mark_ = {mark_.bytes + text.size(), checksum(text, static_cast<std::uint32_t>(mark_.checksum))};
}

void GrowingFile::sync() const {
  if (descriptor_ >= 0 && fdatasync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_);
}

ResultFolder::Found ResultFolder::tables_in(const fs::path& folder) const {
  Found found;
  for (const auto& [name, mark] : marks_) {
    if (fs::exists(folder / name)) (has_rows(folder / name, mark) ? found.intact : found.different).push_back(name);
  }
  return found;
}

void ResultFolder::open(const fs::path& path, const fs::path& earlier) {
  path_ = path;
  earlier_ = earlier;
  FileList(path).store();
}

void ResultFolder::open_in_memory(const fs::path& earlier) {
  in_memory_ = true;
  earlier_ = earlier;
}

GrowingFile& ResultFolder::grow_in_memory(const std::string& name, const std::string& header) {
  FileMark mark;
  if (const auto found = marks_.find(name); found != marks_.end()) {
    if (std::ostringstream rows; has_rows(earlier_ / name, found->second, &rows)) {
      mark = found->second;
      texts_[name] = rows.str();
    } else {
      lost_.push_back(name);
    }
  }
  GrowingFile& file = files_.try_emplace(name, texts_[name], mark).first->second;
  if (mark.bytes == 0) file.add(header);
  return file;
}

GrowingFile& ResultFolder::grow(const std::string& name, const std::string& header) {
  if (in_memory_) return grow_in_memory(name, header);
  if (path_.empty()) return files_[name];
  texts_.try_emplace(name);
  const fs::path path = path_ / name;
  fs::create_directories(path.parent_path());
  FileMark mark;
  if (const auto found = marks_.find(name); found != marks_.end()) {
    mark = found->second;
    if (!starts_with(path, mark)) {
      const fs::path source = earlier_.empty() || has_rows(path, mark) ? path : earlier_ / name;
      if (has_rows(source, mark)) {
        replace_file(path, false, [&](const fs::path& copy) {
          std::ofstream stream(copy, std::ios::binary);
          if (!has_rows(source, mark, &stream) || !stream.flush()) fail_to_write(path);
        });
      } else {
        lost_.push_back(name);
        mark = {};
      }
    }
  }
  if (mark.bytes == 0) FileList::check(path);
  FileList::note_growing(path, header);
  GrowingFile& file = files_.try_emplace(name, path, mark).first->second;
  if (mark.bytes == 0) file.add(header);
  return file;
}

CsvFile ResultFolder::table(const std::string& name, const std::vector<std::string>& columns) {
  CsvFormat format(columns);
  GrowingFile& file = grow(name, format.header());
  return {file, std::move(format)};
}

void ResultFolder::write(const std::string& name, const std::string& text) {
  if (in_memory_) texts_[name] = text;
  if (path_.empty()) return;
  fs::create_directories((path_ / name).parent_path());
  write_text(path_ / name, text);
  texts_.try_emplace(name);
}

std::vector<std::string> ResultFolder::text_files() const {
  std::vector<std::string> names;
  names.reserve(texts_.size());
  for (const auto& entry : texts_) names.push_back(entry.first);
  return names;
}

std::string ResultFolder::text(const std::string& name) const {
  return in_memory_ ? texts_.at(name) : text_of(path_ / name, std::numeric_limits<std::size_t>::max());
}

void ResultFolder::sync() const {
  for (const auto& entry : files_) entry.second.sync();
}

void ResultFolder::keep(Archive& archive) {
  for (const auto& [name, file] : files_) marks_[name] = file.mark();
  archive("files", marks_);
}

}  // namespace wakeloom
