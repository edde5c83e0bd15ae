#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>
#include "framework/core/vec3.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom::modules::blade_reader::htc {

// The syntax of HAWC2's main file, and the places of the bodies that it describes.

// A line, or a block from `begin NAME` to `end`.
struct Command {
  std::string name;  // in lower case
  std::vector<std::string> values;
  std::shared_ptr<const TextFile> file;
  std::size_t line = 0;
  std::vector<Command> inside{};

  // Null if the block has none of these names.
  [[nodiscard]] const Command* find(std::initializer_list<std::string_view> names) const;

  // These throw InputError.
  [[noreturn]] void fail(const std::string& message) const { file->fail(line, message); }
  [[nodiscard]] const Command& require(std::initializer_list<std::string_view> names) const;
  [[nodiscard]] const std::string& text(std::size_t index) const;
  [[nodiscard]] double number(std::size_t index) const;
  // The file that the first value names. HAWC2 runs from the model's folder, which may lie above the htc file's.
  [[nodiscard]] TextFile open() const { return file->named(line, text(0), 3); }
};

// A block that holds the whole file, with those that it continues in.
Command parse(const TextFile& file);

// A body's origin and axes, in HAWC2's global axes: y downwind and z down.
struct Placement {
  Vec3 origin;
  std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
};

// The commands `sec` of a main body's centre line. `user` is the command that names the body.
std::vector<Command> centre_line(const Command& structure, const std::string& body, const Command& user);
Placement place(const Command& structure, const std::string& body, const Command& user);

}  // namespace wakeloom::modules::blade_reader::htc
