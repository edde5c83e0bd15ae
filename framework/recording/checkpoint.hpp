#pragma once

#include <filesystem>
#include <span>
#include <string>
#include "framework/core/archive.hpp"
#include "framework/interfaces/wake.hpp"

namespace wakeloom {

// A checkpoint is an HDF5 file with a group for each part of the state, and in that a dataset for each value. Its user
// block holds the size and the checksum of all the rest, which are checked before HDF5 sees the file: that library
// trusts what it reads.

// The file at `path` is always whole: the old one, or the new. Throws std::runtime_error.
void write_checkpoint(const std::filesystem::path& path, const Clock& clock, const std::string& case_text,
                      std::span<const StatePart> parts);

// What the other ranks do meanwhile, since a part may need them.
void serve_checkpoint(std::span<const StatePart> parts);

class Checkpoint {
 public:
  static constexpr int current_format = 2;

  // The values of a part as the file holds them; none if it lacks the part.
  using Reader = std::function<std::vector<StoredValue>(const std::string& part)>;
  // Gives a part's values in the current format, from a file of an earlier one. Throws Archive::Foreign.
  using Migration = std::function<std::vector<StoredValue>(const std::string& part, const Reader& read)>;

  // Both throw InputError.
  explicit Checkpoint(std::filesystem::path path);
  void restore(std::span<const StatePart> parts, const Migration& migration = {}) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int format() const { return format_; }

 private:
  [[noreturn]] void fail(const std::string& message) const;
  void verify() const;

  std::filesystem::path path_;
  int format_ = 0;
};

}  // namespace wakeloom
