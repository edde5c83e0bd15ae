#pragma once

#include <filesystem>
#include <vector>

#include "framework/blades/turbine.hpp"
#include "framework/core/errors.hpp"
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
  bool whole_turbine = false;         // whether more than the blade is wanted
  bool mechanics = false;             // and its masses and stiffnesses
  bool outlines = false;              // whether the airfoils' shapes are
  std::filesystem::path shapes{};     // their folder, for a table; may be empty
  bool blade = true;                  // if not, a reader may leave it without stations
  std::optional<int> rotor_number{};  // from 1, of a turbine that has several

  // For a format that has its own.
  void refuse_folder(const std::string& format) const {
    if (!folder.empty()) throw KeyError("blade.polars", format + " names its own polars; remove this key");
  }
};

class BladeReader {
 public:
  static constexpr const char* kind = "blade_reader";
  virtual ~BladeReader() = default;

  [[nodiscard]] virtual bool recognises(const TextFile& file) const = 0;

  // The format in a few words, for a file that no reader recognises.
  [[nodiscard]] virtual std::string expects() const = 0;
  [[nodiscard]] virtual Turbine read(const TextFile& file, const PolarSource& polars) const = 0;
};

}  // namespace wakeloom
