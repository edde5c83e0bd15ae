#include "registry/values.hpp"

#include <fmt/format.h>

#include "framework/core/text.hpp"
#include "framework/files/checksum.hpp"
#include "framework/files/inline_tables.hpp"
#include "framework/files/table.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {
namespace {

namespace fs = std::filesystem;
using Shape = ConfigValue::Shape;

bool is_empty_word(const Spec& spec, const std::string& text) {
  const std::vector<std::string> words = empty_words(spec);
  return std::ranges::find(words, text) != words.end();
}

std::string empty_word(const Spec& spec) { return fmt::format("{}", fmt::join(empty_words(spec), ", or ")); }

// One overload of `read` and one of `accepts` for each type of parameter.
class Values {
 public:
  Values(const Spec& spec, const Scales& scales, std::string key = "")
      : spec_(spec), scales_(scales), key_(std::move(key)) {}

  void read(const Config& node, double& value) const {
    value = parse_quantity(scalar(node, value), spec_.unit, scales_);
    check_range(value, node.data().text);
  }

  void check_range(double value, const std::string& text) const {
    const Range& range = spec_.range;
    const double slack = spec_.unit == Unit::angle ? 1e-12 : 0;  // for the rounding of degrees
    if (value < range.min - slack || value > range.max + slack || (range.above_min && value == range.min)) {
      throw InputError(fmt::format("{} is out of range; it must be {}", text, describe_range(range, spec_.unit)));
    }
  }

  void read(const Config& node, int& value) const {
    double number = 0;
    if (!parse_number(scalar(node, value))) refuse(node, value);
    read(node, number);
    if (number != std::floor(number) || std::abs(number) > 2e9) refuse(node, value);
    value = static_cast<int>(number);
    if (spec_.range.even && value % 2 != 0)
      throw InputError(fmt::format("must be even; use {} or {}", value - 1, value + 1));
  }

  void read(const Config& node, bool& value) const {
    const std::string text = lower_case(scalar(node, value));
    if (text != "true" && text != "false") refuse(node, value);
    value = text == "true";
  }

  void read(const Config& node, Vec3& value) const {
    if (node.data().shape != Shape::list || node.size() != 3) refuse(node, value);
    int axis = 0;
    for (const auto& entry : node) read(entry.second, value[axis++]);
  }

  void read(const Config& node, std::vector<Vec3>& values) const {
    if (node.data().shape != Shape::list) refuse(node, values);
    for (const auto& entry : node) {
      if (entry.second.data().shape != Shape::list) refuse(entry.second, values);
      read(entry.second, values.emplace_back());
    }
  }

  void read(const Config& node, std::string& value) const {
    value = scalar(node, value);
    if (spec_.words.empty() || std::ranges::find(spec_.words, value) != spec_.words.end()) return;
    throw InputError(fmt::format("\"{}\" is not a choice; {}", value, suggestion(value, spec_.words)));
  }

  void read(const Config& node, fs::path& value) const {
    if (node.data().shape == Shape::map) {
      value = InlineTables::add(node);
      return;
    }
    const std::string& text = scalar(node, value);
    if (text.empty()) refuse(node, value);
    if (is_empty_word(spec_, text)) return;
    value = path_of(node);
    std::error_code error;
    if (!fs::exists(value, error)) throw InputError(missing_path_message(value));
  }

  void read(const Config& node, Signal& value) const {
    if (node.data().shape == Shape::list && !node.empty()) {
      value.table = read_pairs(node);
    } else if (node.data().shape == Shape::map && find_child(node, "file") != nullptr) {
      value.table = read_column(node);
    } else if (node.data().shape == Shape::map) {
      read_sine(node, value);
    } else {
      if (node.data().shape != Shape::scalar) refuse(node, value);
      read(node, value.table.values.front());
    }
    check_range(value.least(), "its least value");
    check_range(value.greatest(), "its greatest value");
  }

  template <class T>
  void read(const Config& node, std::vector<T>& values) const {
    if (node.data().shape != Shape::list) refuse(node, values);
    for (const auto& entry : node) read(entry.second, values.emplace_back());
  }

  template <class T>
  void read(const Config& node, std::optional<T>& value) const {
    if (node.data().shape == Shape::scalar && is_empty_word(spec_, node.data().text)) {
      if (spec_.chosen != nullptr) *spec_.chosen = node.data().text;
      return;
    }
    const std::string& text = node.data().text;
    if (!text.empty() && text.find_first_of("0123456789D") == std::string::npos && text != "rev") refuse(node, value);
    read(node, value.emplace());
  }

  [[nodiscard]] std::string accepts(const double& /*value*/) const { return ranged(describe_unit(spec_.unit)); }
  [[nodiscard]] std::string accepts(const int& /*value*/) const {
    return ranged(spec_.range.even ? "an even number" : "a whole number");
  }
  static std::string accepts(const bool& /*value*/) { return "true or false"; }
  [[nodiscard]] std::string accepts(const Vec3& value) const { return "[x, y, z], each " + accepts(value.x); }
  [[nodiscard]] std::string accepts(const std::vector<Vec3>& /*value*/) const { return "a list of " + accepts(Vec3{}); }
  [[nodiscard]] std::string accepts(const std::string& /*value*/) const {
    return spec_.words.empty() ? "text" : fmt::format("{}", fmt::join(spec_.words, " or "));
  }
  [[nodiscard]] std::string accepts(const fs::path& /*value*/) const {
    return spec_.default_value.empty() ? "a path" : "a path, or " + empty_word(spec_);
  }
  static std::string accepts(const std::vector<fs::path>& /*value*/) { return "a list of paths"; }
  [[nodiscard]] std::string accepts(const Signal& /*value*/) const {
    return accepts(0.0) + "; or in time [[time, value], ...], {mean, amplitude, period, phase} or {file, column}";
  }
  template <class T>
  [[nodiscard]] std::string accepts(const std::vector<T>& /*value*/) const {
    return "a list, each " + accepts(T{});
  }
  template <class T>
  [[nodiscard]] std::string accepts(const std::optional<T>& /*value*/) const {
    return accepts(T{}) + ", or " + empty_word(spec_);
  }

 private:
  [[nodiscard]] double read_as(const Config& node, Unit unit, const Range& range = {}) const {
    double value = 0;
    Values({.unit = unit, .range = range}, scales_).read(node, value);
    return value;
  }

  static void allow_keys(const Config& map, const std::vector<std::string>& keys) {
    for (const auto& entry : map) {
      if (std::ranges::find(keys, entry.first) != keys.end()) continue;
      throw InputError(fmt::format("unknown key \"{}\"; {}", entry.first, suggestion(entry.first, keys)));
    }
  }

  [[nodiscard]] Curve read_pairs(const Config& list) const {
    Curve curve;
    for (const auto& entry : list) {
      const Config& pair = entry.second;
      if (pair.data().shape != Shape::list || pair.size() != 2)
        throw InputError("a time table is a list of [time, value]");
      const double time = read_as(pair.front().second, Unit::time);
      if (!curve.grid.empty() && time <= curve.grid.back()) throw InputError("the times of a table must rise");
      curve.add(time, read_as(pair.back().second, spec_.unit));
    }
    return curve;
  }

  void read_sine(const Config& map, Signal& value) const {
    allow_keys(map, {"mean", "amplitude", "period", "phase"});
    const Config* amplitude = find_child(map, "amplitude");
    const Config* period = find_child(map, "period");
    if (amplitude == nullptr || period == nullptr) throw InputError("a sine needs an amplitude and a period");
    value.amplitude = read_as(*amplitude, spec_.unit);
    value.period = read_as(*period, Unit::time, positive);
    if (const Config* mean = find_child(map, "mean")) value.table.values.front() = read_as(*mean, spec_.unit);
    if (const Config* phase = find_child(map, "phase")) value.phase = read_as(*phase, Unit::angle);
  }

  [[nodiscard]] Curve read_column(const Config& map) const {
    allow_keys(map, {"file", "column"});
    const Config& name = *find_child(map, "file");
    const TextFile file(name.data().shape == Shape::map ? InlineTables::add(name) : path_of(name));
    const Config* named = find_child(map, "column");
    std::string column = lower_case(named != nullptr ? named->data().text : key_);
    std::erase_if(column, [](char letter) { return letter == '_' || letter == ' '; });
    using Holds = Column::Holds;
    const Holds holds =
        spec_.unit == Unit::angle ? Holds::angle : (spec_.unit == Unit::length ? Holds::length : Holds::turning);
    const Table table(file, std::array{Column{{"time", "t"}, Holds::time}, Column{{column}, holds}});
    Curve curve;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (row > 0 && table.number(row, 0) <= curve.grid.back()) file.fail(table.line(row), "the time must rise");
      curve.add(table.number(row, 0), table.number(row, 1));
    }
    return curve;
  }

  [[nodiscard]] std::string ranged(const std::string& noun) const {
    const std::string range = describe_range(spec_.range, spec_.unit);
    return range.empty() ? noun : noun + " " + range;
  }

  template <class T>
  [[noreturn]] void refuse(const Config& node, const T& value) const {
    const Shape shape = node.data().shape;
    std::string found = shape == Shape::map ? "a map" : fmt::format("a list of {}", node.size());
    if (shape == Shape::scalar) found = fmt::format("\"{}\"", node.data().text);
    throw InputError(
        fmt::format("expected {}, but found {}", accepts(value), shape == Shape::empty ? "nothing" : found));
  }

  template <class T>
  [[nodiscard]] const std::string& scalar(const Config& node, const T& value) const {
    if (node.data().shape != Shape::scalar) refuse(node, value);
    return node.data().text;
  }

  const Spec& spec_;
  const Scales& scales_;
  std::string key_;
};

struct Canonical {
  const Spec& spec;

  std::string operator()(double value) const {
    return spec.unit == Unit::angle ? fmt::format("{:.12g} deg", value / degree)
                                    : std::string(trimmed(fmt::format("{:.12g} {}", value, si_symbol(spec.unit))));
  }
  std::string operator()(int value) const { return fmt::to_string(value); }
  std::string operator()(bool value) const { return fmt::to_string(value); }
  std::string operator()(const std::string& value) const { return value; }
  std::string operator()(const fs::path& /*value*/) const { return {}; }
  std::string operator()(const std::vector<fs::path>& /*value*/) const { return {}; }
  std::string operator()(const Vec3& value) const { return (*this)(std::vector{value.x, value.y, value.z}); }

  std::string operator()(const Signal& value) const {
    if (value.constant()) return (*this)(value.at(0));
    return fmt::format(
        "a history with the checksum {:08x}",
        checksum(fmt::format("{:.12g} {:.12g} {:.12g} {:.12g} {:.12g}", fmt::join(value.table.grid, " "),
                             fmt::join(value.table.values, " "), value.amplitude, value.period, value.phase)));
  }

  template <class T>
  std::string operator()(const std::vector<T>& values) const {
    std::vector<std::string> texts(values.size());
    std::ranges::transform(values, texts.begin(), *this);
    return fmt::format("[{}]", fmt::join(texts, ", "));
  }

  template <class T>
  std::string operator()(const std::optional<T>& value) const {
    return value ? (*this)(*value) : empty_words(spec).front();
  }
};

void make_files_absolute(Config& node) {
  for (auto& [key, child] : node) {
    if (key == "file" && child.empty()) child.data().text = path_text(fs::canonical(path_of(child)));
    make_files_absolute(child);
  }
}

}  // namespace

std::vector<std::string> empty_words(const Spec& spec) {
  if (!spec.words.empty()) return spec.words;
  return spec.default_value.empty() ? spec.words : std::vector{spec.default_value};
}

Config assign_value(const Parameter& parameter, const Config& value, const Scales& scales) {
  const Values values(parameter.spec, scales, parameter.name);
  std::visit(
      [&]<class Target>(const Target& target) {
        if constexpr (std::is_pointer_v<Target>) values.read(value, *target);
      },
      parameter.target);
  Config resolved = value;
  if (value.data().shape == Shape::map && std::holds_alternative<fs::path*>(parameter.target)) return resolved;
  // The resolved case lies in another folder than the one that it came from.
  if (const auto* path = std::get_if<fs::path*>(&parameter.target); path != nullptr && !(*path)->empty()) {
    resolved.data().text = path_text(fs::canonical(**path));
  }
  if (const auto* paths = std::get_if<std::vector<fs::path>*>(&parameter.target)) {
    auto path = (*paths)->begin();
    for (auto& entry : resolved) {
      if (entry.second.empty()) entry.second.data().text = path_text(fs::canonical(*path));
      ++path;
    }
  }
  make_files_absolute(resolved);
  return resolved;
}

std::string canonical_value(const Parameter& parameter) {
  return std::visit(
      [&]<class Target>(const Target& target) -> std::string {
        if constexpr (std::is_pointer_v<Target>) return Canonical{parameter.spec}(*target);
        return {};
      },
      parameter.target);
}

bool has_value_of(const Parameter& parameter, const Config& other, const Scales& scales) {
  Spec spec = parameter.spec;
  std::string word;
  spec.chosen = &word;
  return std::visit(
      [&]<class Target>(const Target& target) {
        if constexpr (std::is_pointer_v<Target>) {
          std::remove_pointer_t<Target> value{};
          Values(spec, scales, parameter.name).read(other, value);
          if (parameter.spec.chosen != nullptr && *parameter.spec.chosen != word) return false;
          if constexpr (std::is_same_v<Target, fs::path*> || std::is_same_v<Target, std::vector<fs::path>*>) {
            return value == *target;
          } else {
            return Canonical{spec}(value) == Canonical{spec}(*target);
          }
        } else {
          return false;
        }
      },
      parameter.target);
}

std::string describe_value(const Parameter& parameter) {
  const Scales scales;
  const Values values(parameter.spec, scales);
  return std::visit(
      [&]<class Target>(const Target& target) -> std::string {
        if constexpr (std::is_pointer_v<Target>) return values.accepts(*target);
        return {};
      },
      parameter.target);
}

}  // namespace wakeloom
