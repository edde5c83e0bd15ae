#pragma once

#include <fmt/format.h>
#include <functional>
#include "framework/blades/turbine.hpp"
#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/yaml.hpp"

namespace wakeloom::modules::blade_reader {

// A place in the file, which names itself in messages.
class Entry {
 public:
  Entry(const Config& node, std::string path) : node_(&node), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& message) const {
    throw InputError(fmt::format("{}: {}: {}", node_->data().origin.label(), path_, message));
  }

  [[nodiscard]] std::optional<Entry> find(const std::string& key) const {
    const Config* child = find_child(*node_, key);
    return child != nullptr ? std::optional(Entry(*child, path_.empty() ? key : path_ + "." + key)) : std::nullopt;
  }

  [[nodiscard]] std::optional<Entry> find_under(std::initializer_list<const char*> keys) const {
    std::optional<Entry> entry = *this;
    for (const char* key : keys) entry = entry ? entry->find(key) : std::nullopt;
    return entry;
  }

  // Under the first of its names that the file has. They differ between versions.
  [[nodiscard]] Entry any(std::initializer_list<const char*> keys) const {
    for (const char* key : keys) {
      if (auto found = find(key)) return *found;
    }
    fail(fmt::format("{} is missing", fmt::join(keys, " or ")));
  }
  Entry operator[](const char* key) const { return any({key}); }

  [[nodiscard]] std::vector<Entry> list() const {
    if (node_->data().shape != ConfigValue::Shape::list || node_->empty()) fail("expected a list that is not empty");
    std::vector<Entry> entries;
    for (const auto& entry : *node_) entries.emplace_back(entry.second, path_);
    return entries;
  }

  [[nodiscard]] const std::string& text() const { return node_->data().text; }

  [[nodiscard]] double number() const {
    const auto value = parse_number(text());
    if (!value) fail(fmt::format("\"{}\" is not a number", text()));
    return *value;
  }

  [[nodiscard]] double number_or(const std::string& key, double otherwise) const {
    const auto found = find(key);
    return found ? found->number() : otherwise;
  }

  [[nodiscard]] Curve curve(double grid_unit = 1, const char* key = "values") const {
    const auto grid = (*this)["grid"].list();
    const auto values = (*this)[key].list();
    if (grid.size() != values.size())
      fail(fmt::format("the grid has {} points, and there are {} values", grid.size(), values.size()));
    Curve curve;
    for (std::size_t index = 0; index < grid.size(); ++index) {
      const double position = grid_unit * grid[index].number();
      if (index > 0 && position < curve.grid.back()) grid[index].fail("must rise");
      if (index == 0 || position > curve.grid.back()) curve.add(position, values[index].number());
    }
    return curve;
  }

 private:
  const Config* node_;
  std::string path_;
};

// The airfoils along a blade whose stations are known. `spans` has the span at each share of its length. Throws
// InputError.
void read_windio_airfoils(const Entry& root, const Entry& shape, const Curve& spans, bool outlines, Blade& blade);

// The masses and stiffnesses under a file's `components`. `reference` is the blade's reference axis, with the twist of
// its sections, at a share of its length; the offsets locate it from the quarter chord. Throws InputError.
void read_windio_mechanics(const Entry& parts, const std::function<Station(double)>& reference, Turbine& turbine);

// The limits of operation, as keys of the controller variable_speed.
void read_windio_control(const Entry& root, const std::string& file_name, bool first_version, Turbine& turbine);

}  // namespace wakeloom::modules::blade_reader
