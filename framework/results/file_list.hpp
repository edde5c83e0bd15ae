#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace wakeloom {

// The files that runs or studies have written into a folder, each with its size and checksum. Only those may be
// replaced or deleted, and only while they are as they were written. The list lies in the folder, and a file enters it
// before it takes its name, so a kill leaves no result unlisted. Names are relative to the folder.
class FileList {
 public:
  // Reads the folder's list, if it has one. Throws InputError if another file has the list's name.
  explicit FileList(std::filesystem::path folder);

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] bool stored() const { return stored_; }
  [[nodiscard]] bool lists(const std::string& name) const { return marks_.contains(name); }

  // Whether the file is there, and as it was written.
  [[nodiscard]] bool owns(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> owned() const;

  // Takes a file, as it is now, for a result.
  void adopt(const std::string& name);

  // Throws InputError if something that is not owned has one of these names.
  void require_free(const std::vector<std::string>& names) const;

  // Stores the files that are owned, as they are now. None of them may still be growing.
  void store() const;

  // For whatever writes a file. They do nothing unless the file belongs to a folder with a list.
  // Throws InputError if the file exists and is not owned.
  static void check(const std::filesystem::path& file);
  // The file is about to get the contents of another.
  static void note_copy(const std::filesystem::path& file, const std::filesystem::path& contents);
  // The file is about to be emptied, and then to grow from this text on.
  static void note_growing(const std::filesystem::path& file, std::string_view header);

 private:
  struct Mark {
    std::uint64_t bytes = 0;
    std::uint32_t checksum = 0;  // of at most the first MiB
    bool growing = false;        // more bytes may follow
  };

  static Mark mark_of(const std::filesystem::path& file);
  static std::string line_of(const std::string& name, const Mark& mark);
  static void append(const std::filesystem::path& file, const Mark& mark);

  std::filesystem::path folder_;
  std::multimap<std::string, Mark> marks_;
  bool stored_ = false;
};

}  // namespace wakeloom
