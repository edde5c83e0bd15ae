#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "framework/files/yaml.hpp"

namespace wakeloom {

// While it lives, this thread's readers find the tables that a case holds in place of files, under made-up paths.
class InlineTables {
 public:
  InlineTables();
  InlineTables(const InlineTables&) = delete;
  InlineTables& operator=(const InlineTables&) = delete;
  ~InlineTables();

  // Takes a map from the names of columns to their lists or, in place of a folder, a map from names to such tables.
  // Throws InputError.
  static std::filesystem::path add(const Config& map);

  // As CSV. Null for any other path.
  static const std::vector<std::string>* lines_of(const std::filesystem::path& path);
  // The tables that stand for a folder's files. Empty for any other path.
  static std::vector<std::filesystem::path> tables_in(const std::filesystem::path& folder);

 private:
  InlineTables* outer_;
  std::map<std::filesystem::path, std::vector<std::string>> tables_;
  int count_ = 0;
};

}  // namespace wakeloom
