#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include "framework/core/archive.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom {

// Keeps other runs and studies out of a folder while it lives. The lock ends with the process, however that ends.
class FolderLock {
 public:
  // Makes the folder. Throws InputError if it is taken, or cannot be written.
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int descriptor_;
};

// How far a growing file had come.
struct FileMark {
  std::uint64_t bytes = 0;
  std::uint64_t checksum = 0;

  void keep(Archive& archive) { archive("bytes", bytes)("checksum", checksum); }
};

// A file that grows with the run. Text reaches it at once, so it can be plotted meanwhile, and whole or not at all.
class GrowingFile {
 public:
  // One that keeps nothing.
  GrowingFile() = default;
  // One in memory, which starts with the marked text.
  GrowingFile(std::string& text, const FileMark& mark) : mark_(mark), text_(&text) {}
  // Cuts the file back to the mark.
  GrowingFile(std::filesystem::path path, const FileMark& mark);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile();

  void add(const std::string& text);
  void sync() const;
  [[nodiscard]] const FileMark& mark() const { return mark_; }

 private:
  std::filesystem::path path_;
  FileMark mark_;
  int descriptor_ = -1;
  std::string* text_ = nullptr;
};

// A growing table of numbers.
class CsvFile {
 public:
  CsvFile() = default;
  CsvFile(GrowingFile& file, CsvFormat format) : file_(&file), format_(std::move(format)) {}

  void add_row(std::span<const double> values) { file_->add(format_.row(values)); }

 private:
  GrowingFile* file_ = nullptr;
  CsvFormat format_;
};

// A run's folder. It knows how far each growing file had come at a checkpoint, so that a restart continues it there.
class ResultFolder {
 public:
  // After a restoring: of the growing files in a folder, those that start with this run's rows, perhaps saved again
  // with other line ends, and those that do not.
  struct Found {
    std::vector<std::string> intact;
    std::vector<std::string> different;
  };
  [[nodiscard]] Found tables_in(const std::filesystem::path& folder) const;

  // `earlier` is where to copy files from that this folder lacks; it may be empty. Without a path nothing is
  // written, as on all ranks but the first.
  void open(const std::filesystem::path& path, const std::filesystem::path& earlier);
  // In place of `open`: the files stay in memory.
  void open_in_memory(const std::filesystem::path& earlier);
  // Empty if they do, so write through `grow`, `table` and `write`.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::filesystem::path& earlier() const { return earlier_; }

  // The name is relative to the folder. A new file starts with the header.
  GrowingFile& grow(const std::string& name, const std::string& header);
  CsvFile table(const std::string& name, const std::vector<std::string>& columns);
  // A whole file at once.
  void write(const std::string& name, const std::string& text);

  // Those that the three have made, and the text of one.
  [[nodiscard]] std::vector<std::string> text_files() const;
  [[nodiscard]] std::string text(const std::string& name) const;

  // The files whose earlier rows a restart could not find.
  [[nodiscard]] const std::vector<std::string>& lost() const { return lost_; }

  // Waits for the disk, so that no checkpoint outlasts its rows.
  void sync() const;
  void keep(Archive& archive);

 private:
  GrowingFile& grow_in_memory(const std::string& name, const std::string& header);

  std::filesystem::path path_;
  std::filesystem::path earlier_;
  bool in_memory_ = false;
  std::map<std::string, std::string> texts_;  // empty ones, for files on the disk
  std::map<std::string, FileMark> marks_;
  std::map<std::string, GrowingFile> files_;
  std::vector<std::string> lost_;
};

}  // namespace wakeloom
