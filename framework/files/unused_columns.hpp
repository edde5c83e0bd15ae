#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace wakeloom {

// While it lives, gathers the columns of numbers in the tables that this thread reads, so that a case can name those
// that none of its keys has used.
class UnusedColumns {
 public:
  UnusedColumns();
  UnusedColumns(const UnusedColumns&) = delete;
  UnusedColumns& operator=(const UnusedColumns&) = delete;
  ~UnusedColumns();

  // `absent` are the optional columns that the reader looked for in vain.
  static void note(const std::filesystem::path& file, const std::string& column, bool used,
                   const std::vector<std::string>& absent);

  // Files that have the same columns left over share one.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Uses {
    std::map<std::string, bool> used;
    std::vector<std::string> absent;
  };

  UnusedColumns* outer_;
  std::map<std::filesystem::path, Uses> files_;
};

}  // namespace wakeloom
