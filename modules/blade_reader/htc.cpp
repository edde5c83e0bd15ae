#include "modules/blade_reader/htc.hpp"
#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <ranges>
#include <utility>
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

// Turns follow each other, each in the axes that the last has left: Euler angles about x, then y, then z; an axis and
// an angle; or Euler's parameters, which are the cosine of half the angle and the axis times its sine.
void turn(const Command& block, Placement& placement) {
  const auto about = [&](const Vec3& local, double angle) {
    if (norm(local) == 0) return;
    const Vec3 axis = normalised(placement.to_global(local) - placement.origin);
    for (Vec3& each : placement.axes) each = rotated(each, axis, angle);
  };
  for (const Command& command : block.inside) {
    if (command.name.ends_with("eulerang")) {
      about({1, 0, 0}, command.number(0) * degree);
      about({0, 1, 0}, command.number(1) * degree);
      about({0, 0, 1}, command.number(2) * degree);
    } else if (command.name.ends_with("axisangle")) {
      about(vector_of(command, 0), command.number(3) * degree);
    } else if (command.name.ends_with("eulerpar")) {
      about(vector_of(command, 1), 2 * std::atan2(norm(vector_of(command, 1)), command.number(0)));
    }
  }
}

// From a body's origin to the node that a joint names, in global axes.
Vec3 to_node(const Command& structure, const Command& joint, const Placement& placement) {
  const std::vector<Command> nodes = centre_line(structure, joint.text(0), joint);
  const double number = lower_case(joint.text(1)) == "last" ? static_cast<double>(nodes.size()) : joint.number(1);
  if (number < 0 || number > static_cast<double>(nodes.size())) joint.fail("the body has no node of this number");
  const Vec3 local = number < 1 ? Vec3{} : vector_of(nodes[static_cast<std::size_t>(number) - 1], 1);
  return placement.to_global(local) - placement.origin;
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

CentreLine::CentreLine(const std::vector<Command>& sections) {
  double along = 0;
  Vec3 last = vector_of(sections.front(), 1);
  for (const Command& section : sections) {
    const Vec3 point = vector_of(section, 1);
    if (point == last && &section != &sections.front()) section.fail("two sections lie at one place");
    along += norm(point - std::exchange(last, point));
    for (std::size_t column = 0; column < columns.size(); ++column)
      columns[column].add(along, section.number(column + 1));
  }
}

const Command& main_body(const Command& structure, const std::string& body, const Command& user) {
  std::string wanted = lower_case(body);
  // A copy comes after its original.
  for (const Command& block : std::views::reverse(structure.inside)) {
    if (block.name != "main_body" || lower_case(block.require({"name"}).text(0)) != wanted) continue;
    const Command* copy = block.find({"copy_main_body"});
    if (copy == nullptr) return block;
    wanted = lower_case(copy->text(0));
  }
  user.fail(fmt::format("there is no main_body \"{}\"", wanted));
}

std::vector<Command> centre_line(const Command& structure, const std::string& body, const Command& user) {
  const Command& line = main_body(structure, body, user).require({"c2_def"});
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

// A body is placed after the one that it hangs on.
std::vector<std::string> chain_to(const Command& structure, const std::string& body, const Command& user) {
  static_cast<void>(place(structure, body, user));
  std::vector<std::string> chain{lower_case(body)};
  for (const Command& block : std::views::reverse(structure.require({"orientation"}).inside)) {
    if (block.name == "relative" && lower_case(block.require({"body2", "mbdy2"}).text(0)) == chain.front())
      chain.insert(chain.begin(), lower_case(block.require({"body1", "mbdy1"}).text(0)));
  }
  return chain;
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
      if (const Command* gap = block.find({"relpos"})) placement.origin = placement.to_global(vector_of(*gap, 0));
      turn(block, placement);
      placement.origin -= to_node(structure, second, placement);
      placed[lower_case(second.text(0))] = placement;
    }
    if (const auto found = placed.find(lower_case(body)); found != placed.end()) return found->second;
  }
  user.fail(fmt::format("the block orientation does not place \"{}\"", body));
}

}  // namespace wakeloom::modules::blade_reader::htc
