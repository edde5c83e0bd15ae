#include "modules/blade_reader/htc.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <map>
#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"

namespace wakeloom::modules::blade_reader::htc {
namespace {

// Far above real use; they stop files that continue in each other, and blocks or copies without end.
constexpr int most_files = 32;
constexpr std::size_t deepest = 32;

void parse_into(const std::shared_ptr<const TextFile>& file, std::vector<Command>& open, int& files) {
  for (std::size_t line = 0; line < file->lines().size(); ++line) {
    const std::string& text = file->lines()[line];
    const auto words = aerodyn::words(text.substr(0, text.find(';')));
    if (words.empty()) continue;
    Command command{lower_case(words.front()), {words.begin() + 1, words.end()}, file, line};
    if (command.name == "exit") return;
    if (command.name == "continue_in_file") {
      if (++files > most_files)
        command.fail(fmt::format("at most {} files can continue each other; does one name itself?", most_files));
      parse_into(std::make_shared<TextFile>(command.open()), open, files);
    } else if (command.name == "begin") {
      if (open.size() > deepest) command.fail(fmt::format("blocks may be nested at most {} deep", deepest));
      command.name = lower_case(command.text(0));
      open.push_back(std::move(command));
    } else if (command.name == "end") {
      if (open.size() == 1) command.fail("this ends a block that has not begun");
      open[open.size() - 2].inside.push_back(std::move(open.back()));
      open.pop_back();
    } else {
      open.back().inside.push_back(std::move(command));
    }
  }
}

Vec3 vector_of(const Command& command, std::size_t first) {
  return {command.number(first), command.number(first + 1), command.number(first + 2)};
}

// Each Euler angle turns the body about one of its own axes: x, then y, then z.
void turn(const Command& block, Placement& placement) {
  for (const Command& command : block.inside) {
    if (command.name.ends_with("axisangle") || command.name.ends_with("eulerpar"))
      command.fail("only Euler angles are read; give this turn as eulerang");
    if (!command.name.ends_with("eulerang")) continue;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Vec3 about = placement.axes[axis];
      for (Vec3& each : placement.axes) each = rotated(each, about, command.number(axis) * degree);
    }
  }
}

// From a body's origin to the node that a joint names, in global axes.
Vec3 to_node(const Command& structure, const Command& joint, const Placement& placement) {
  const std::vector<Command> nodes = centre_line(structure, joint.text(0), joint);
  const double number = lower_case(joint.text(1)) == "last" ? static_cast<double>(nodes.size()) : joint.number(1);
  if (number < 0 || number > static_cast<double>(nodes.size())) joint.fail("the body has no node of this number");
  const Vec3 local = number < 1 ? Vec3{} : vector_of(nodes[static_cast<std::size_t>(number) - 1], 1);
  return local.x * placement.axes[0] + local.y * placement.axes[1] + local.z * placement.axes[2];
}

}  // namespace

const Command* Command::find(std::initializer_list<std::string_view> names) const {
  const auto found = std::ranges::find_first_of(inside, names, {}, &Command::name);
  return found == inside.end() ? nullptr : &*found;
}

const Command& Command::require(std::initializer_list<std::string_view> names) const {
  const Command* found = find(names);
  if (found == nullptr) fail(fmt::format("{} has no {}", name, *names.begin()));
  return *found;
}

const std::string& Command::text(std::size_t index) const {
  if (index >= values.size()) fail(fmt::format("{} needs at least {} values before its semicolon", name, index + 1));
  return values[index];
}

double Command::number(std::size_t index) const {
  const auto value = parse_number(text(index));
  if (!value) fail(fmt::format("\"{}\" is not a number", text(index)));
  return *value;
}

Command parse(const TextFile& file) {
  const auto shared = std::make_shared<TextFile>(file);
  std::vector<Command> open{{"the file", {}, shared}};
  int files = 1;
  parse_into(shared, open, files);
  if (open.size() > 1) open.back().fail("this block has no end");
  return std::move(open.front());
}

std::vector<Command> centre_line(const Command& structure, const std::string& body, const Command& user) {
  std::string wanted = lower_case(body);
  // A copy comes after its original.
  for (auto block = structure.inside.rbegin(); block != structure.inside.rend(); ++block) {
    if (block->name != "main_body" || lower_case(block->require({"name"}).text(0)) != wanted) continue;
    if (const Command* copy = block->find({"copy_main_body"})) {
      wanted = lower_case(copy->text(0));
      continue;
    }
    const Command& line = block->require({"c2_def"});
    std::vector<Command> sections;
    std::ranges::copy_if(line.inside, std::back_inserter(sections),
                         [](const Command& each) { return each.name == "sec"; });
    const Command& count = line.require({"nsec"});
    if (sections.size() < 2 || count.number(0) != static_cast<double>(sections.size())) {
      count.fail(
          fmt::format("nsec is {}, but {} sections follow; at least two are needed", count.text(0), sections.size()));
    }
    return sections;
  }
  user.fail(fmt::format("there is no main_body \"{}\"", wanted));
}

Placement place(const Command& structure, const std::string& body, const Command& user) {
  std::map<std::string, Placement> placed;
  for (const Command& block : structure.require({"orientation"}).inside) {
    if (block.name == "base") {
      Placement& placement = placed[lower_case(block.require({"body", "mbdy"}).text(0))];
      placement.origin = vector_of(block.require({"inipos"}), 0);
      turn(block, placement);
    } else if (block.name == "relative") {
      const Command& first = block.require({"body1", "mbdy1"});
      const Command& second = block.require({"body2", "mbdy2"});
      const auto parent = placed.find(lower_case(first.text(0)));
      if (parent == placed.end()) first.fail("this body has not been placed yet");
      Placement placement = parent->second;
      placement.origin += to_node(structure, first, placement);
      turn(block, placement);
      placement.origin -= to_node(structure, second, placement);
      placed[lower_case(second.text(0))] = placement;
    }
    if (const auto found = placed.find(lower_case(body)); found != placed.end()) return found->second;
  }
  user.fail(fmt::format("the block orientation does not place \"{}\"", body));
}

}  // namespace wakeloom::modules::blade_reader::htc
