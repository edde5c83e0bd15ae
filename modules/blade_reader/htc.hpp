#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>
#include "framework/core/curve.hpp"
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

  // "main.htc, density"
  [[nodiscard]] std::string source() const { return file->path().filename().string() + ", " + name; }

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

  [[nodiscard]] Vec3 to_global(const Vec3& local) const {
    return origin + local.x * axes[0] + local.y * axes[1] + local.z * axes[2];
  }
};

// A body's centre line by its length (m), straight between its sections.
struct CentreLine {
  explicit CentreLine(const std::vector<Command>& sections);

  [[nodiscard]] double length() const { return columns[0].grid.back(); }
  [[nodiscard]] Vec3 at(double along) const {
    return {columns[0].at(along), columns[1].at(along), columns[2].at(along)};
  }

  std::array<Curve, 4> columns;  // x, y, z (m) and the twist (deg)
};

// These throw InputError. `user` is the command that names the body.

// The block that defines a body, or that of its original if it is a copy.
const Command& main_body(const Command& structure, const std::string& body, const Command& user);
// The commands `sec` of its centre line.
std::vector<Command> centre_line(const Command& structure, const std::string& body, const Command& user);
Placement place(const Command& structure, const std::string& body, const Command& user);
// The names of the bodies, in lower case, from the one on the ground to this one.
std::vector<std::string> chain_to(const Command& structure, const std::string& body, const Command& user);

}  // namespace wakeloom::modules::blade_reader::htc
