#pragma once

#include <filesystem>
#include <vector>

#include "framework/blades/blade.hpp"
#include "framework/files/text_file.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

// Readers recognise a file by its content. They throw InputError with the file and line.
class PolarReader {
 public:
  static constexpr const char* kind = "polar_reader";
  virtual ~PolarReader() = default;

  [[nodiscard]] virtual bool recognises(const TextFile& file) const = 0;

  // The format in a few words, for a file that no reader recognises.
  [[nodiscard]] virtual std::string expects() const = 0;

  // One table for each Reynolds number, over whatever angles the file has.
  [[nodiscard]] virtual std::vector<PolarTable> read(const TextFile& file) const = 0;
};

// Where a blade file that only names its airfoils finds their polars.
struct PolarSource {
  std::filesystem::path folder;  // may be empty
  std::vector<Named<PolarReader>> readers;
};

class BladeReader {
 public:
  static constexpr const char* kind = "blade_reader";
  virtual ~BladeReader() = default;

  [[nodiscard]] virtual bool recognises(const TextFile& file) const = 0;

  // The format in a few words, for a file that no reader recognises.
  [[nodiscard]] virtual std::string expects() const = 0;
  [[nodiscard]] virtual Blade read(const TextFile& file, const PolarSource& polars) const = 0;
};

}  // namespace wakeloom
