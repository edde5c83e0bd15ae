#pragma once

#include <filesystem>
#include <span>
#include <string>
#include "framework/core/archive.hpp"
#include "framework/interfaces/wake.hpp"

namespace wakeloom {

// A checkpoint is an HDF5 file with a dataset of bytes for each part of the state. Its user block holds the size and
// the checksum of all the rest, which are checked before HDF5 sees the file: that library trusts what it reads.

// The file at `path` is always whole: the old one, or the new. Throws std::runtime_error.
void write_checkpoint(const std::filesystem::path& path, const Clock& clock, const std::string& case_text,
                      std::span<const StatePart> parts);

// What the other ranks do meanwhile, since a part may need them.
void serve_checkpoint(std::span<const StatePart> parts);

class Checkpoint {
 public:
  // Both throw InputError.
  explicit Checkpoint(std::filesystem::path path);
  // A part that the file lacks, because it is of an older format, stays as it is.
  void restore(std::span<const StatePart> parts) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int format() const { return format_; }

 private:
  [[noreturn]] void fail(const std::string& message) const;
  void verify() const;

  std::filesystem::path path_;
  int format_ = 0;
};

}  // namespace wakeloom
