#include "registry/values.hpp"

#include <fmt/format.h>

#include "framework/core/text.hpp"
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
  Values(const Spec& spec, const Scales& scales) : spec_(spec), scales_(scales) {}

  void read(const Config& node, double& value) const {
    value = parse_quantity(scalar(node, value), spec_.unit, scales_);
    const Range& range = spec_.range;
    const double slack = spec_.unit == Unit::angle ? 1e-12 : 0;  // for the rounding of degrees
    if (value < range.min - slack || value > range.max + slack || (range.above_min && value == range.min)) {
      throw InputError(
          fmt::format("{} is out of range; it must be {}", node.data().text, describe_range(range, spec_.unit)));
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
    const std::string& text = scalar(node, value);
    if (text.empty()) refuse(node, value);
    if (is_empty_word(spec_, text)) return;
    value = node.data().origin.folder / text;
    std::error_code error;
    if (!fs::exists(value, error)) throw InputError(missing_path_message(value));
  }

  void read(const Config& node, std::vector<fs::path>& values) const {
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
  template <class T>
  [[nodiscard]] std::string accepts(const std::optional<T>& /*value*/) const {
    return accepts(T{}) + ", or " + empty_word(spec_);
  }

 private:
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
};

}  // namespace

std::vector<std::string> empty_words(const Spec& spec) {
  if (!spec.words.empty()) return spec.words;
  return spec.default_value.empty() ? spec.words : std::vector{spec.default_value};
}

Config assign_value(const Parameter& parameter, const Config& value, const Scales& scales) {
  const Values values(parameter.spec, scales);
  std::visit(
      [&]<class Target>(const Target& target) {
        if constexpr (std::is_pointer_v<Target>) values.read(value, *target);
      },
      parameter.target);
  Config resolved = value;
  // The resolved case lies in another folder than the one that it came from.
  if (const auto* path = std::get_if<fs::path*>(&parameter.target); path != nullptr && !(*path)->empty()) {
    resolved.data().text = fs::canonical(**path).string();
  }
  if (const auto* paths = std::get_if<std::vector<fs::path>*>(&parameter.target)) {
    auto path = (*paths)->begin();
    for (auto& entry : resolved) entry.second.data().text = fs::canonical(*path++).string();
  }
  return resolved;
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
