#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include "framework/core/archive.hpp"

namespace wakeloom::modules::controller {

// The files that a controller's input names, as ROSCO's names its rotor's tables, and those that they name in turn. The
// syntax is the library's own, so a name is any word or quoted text that is a file, beside the naming one or in the
// working folder.
class NamedFiles {
 public:
  explicit NamedFiles(const std::filesystem::path& input);

  // Restoring throws InputError if one has changed. A file that changed while the saved run went on is not compared:
  // the library writes it.
  void keep(Archive& archive);

 private:
  struct File {
    std::filesystem::path path;
    std::filesystem::file_time_type written;
    std::uint32_t checksum;
  };

  void scan(const std::filesystem::path& file, int depth);

  std::map<std::string, File> files_;  // by the name as it is spelt, which survives a move of the whole folder
};

}  // namespace wakeloom::modules::controller
