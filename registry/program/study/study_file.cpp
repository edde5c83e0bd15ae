#include "registry/program/study/study_file.hpp"

#include <fmt/format.h>

#include "framework/core/text.hpp"
#include "framework/files/text_file.hpp"
#include "registry/quantity.hpp"

namespace wakeloom::studies {
namespace {

namespace fs = std::filesystem;
using Shape = ConfigValue::Shape;

[[noreturn]] void fail(const Config& node, const std::string& key, const std::string& message) {
  throw InputError(fmt::format("{}: {}: {}", node.data().origin.label(), key, message));
}

void check_map(const Config& node, const std::string& path, const std::vector<std::string>& keys = {}) {
  if (node.data().shape != Shape::map && node.data().shape != Shape::empty) fail(node, path, "expected a map of keys");
  for (const auto& [key, value] : node) {
    if (!keys.empty() && std::ranges::find(keys, key) == keys.end())
      fail(value, path.empty() ? key : fmt::format("{}.{}", path, key), "unknown key; " + suggestion(key, keys));
  }
}

const Config& required(const Config& map, const std::string& path, const std::string& key) {
  const Config* found = find_child(map, key);
  if (found == nullptr) fail(map, path.empty() ? key : path + "." + key, "missing");
  return *found;
}

fs::path path_in(const Config& node, const std::string& key) {
  if (node.data().text.empty()) fail(node, key, "expected a path");
  fs::path path = node.data().origin.folder / node.data().text;
  if (std::error_code error; !fs::exists(path, error)) fail(node, key, missing_path_message(path));
  return path;
}

Settings settings_of(const Config& node, const std::string& path) {
  check_map(node, path);
  return {node.begin(), node.end()};
}

std::vector<Config> range_of(const Config& node, const std::string& path) {
  check_map(node, path, {"from", "to", "step"});
  std::array<double, 3> numbers{};
  std::string unit;
  for (std::size_t part = 0; const char* key : {"from", "to", "step"}) {
    const std::string& text = required(node, path, key).data().text;
    const std::size_t blank = std::min(text.find(' '), text.size());
    const auto number = parse_number(text.substr(0, blank));
    if (!number || (part > 0 && text.substr(blank) != unit))
      fail(node, path, "from, to and step must be numbers with one unit, such as 2 deg");
    unit = text.substr(blank);
    numbers[part++] = *number;
  }
  const double steps = std::floor((numbers[1] - numbers[0]) / numbers[2] + 1e-9);
  if (std::isnan(steps) || steps < 0 || steps >= most_runs)
    fail(node, path, "step must lead from `from` to `to` in under 10000 steps");
  std::vector<Config> values;
  for (int step = 0; step <= steps; ++step) {
    const double value = numbers[0] + step * numbers[2];
    values.emplace_back(ConfigValue{
        Shape::scalar, fmt::format("{:.12g}{}", std::abs(value) < 1e-9 * std::abs(numbers[2]) ? 0 : value, unit),
        node.data().origin});
  }
  return values;
}

Factor varied(const std::string& key, const Config& node) {
  const std::string path = "vary." + key;
  std::vector<Config> values;
  if (node.data().shape == Shape::map) {
    values = range_of(node, path);
  } else {
    for (const auto& entry : node) values.push_back(entry.second);
  }
  if (values.empty()) fail(node, path, "expected a list of values, or {from: ..., to: ..., step: ...}");
  Factor factor{key, {}};
  for (const Config& value : values) factor.levels.emplace_back(to_line(value), Settings{{key, value}});
  return factor;
}

Factor variants_of(const Config& node) {
  if (node.empty())
    fail(node, "variants", "expected a map from names to the keys that each sets, or a list of such keys");
  Factor factor{"variant", {}};
  for (const auto& [name, keys] : node)
    factor.levels.emplace_back(name.empty() ? to_line(keys) : name, settings_of(keys, "variants." + name));
  return factor;
}

Comparison comparison_of(const Config& node) {
  check_map(node, "compare", {"quantity", "reference"});
  const Config& quantity = required(node, "compare", "quantity");
  const Config& reference = required(node, "compare", "reference");
  Comparison comparison{Measure(quantity.data().text), quantity.data().origin, parse_number(reference.data().text)};
  if (reference.data().shape == Shape::map) {
    comparison.run = settings_of(reference, "compare.reference");
  } else if (!comparison.value) {
    comparison.table = path_in(reference, "compare.reference");
  }
  return comparison;
}

// The levels run from coarse to fine, so values that rise are counts, and their inverse is the spacing.
Convergence convergence_of(const Config& node, const std::vector<Factor>& factors) {
  check_map(node, "convergence", {"quantity", "key"});
  const Config& quantity = required(node, "convergence", "quantity");
  const Config& key = required(node, "convergence", "key");
  const auto factor = std::ranges::find(factors, key.data().text, &Factor::key);
  if (factor == factors.end() || factor->levels.size() < 3)
    fail(key, "convergence.key", "must be a key under vary with three values or more");
  Convergence convergence{
      Measure(quantity.data().text), quantity.data().origin, static_cast<std::size_t>(factor - factors.begin()), {}};
  if (convergence.measure.along_span()) fail(quantity, "convergence.quantity", "must be a single value");
  std::vector<double>& spacings = convergence.spacings;
  for (const auto& level : factor->levels) spacings.push_back(number_in(level.first).value_or(0));
  const double finest = spacings.back();
  const bool counts = finest > spacings.front();
  for (double& spacing : spacings) spacing = spacing > 0 ? (counts ? finest / spacing : spacing / finest) : 0;
  if (spacings.back() != 1 || std::ranges::adjacent_find(spacings, std::less_equal()) != spacings.end()) {
    fail(key, "convergence.key", "its values must be positive numbers, in order from coarse to fine");
  }
  return convergence;
}

}  // namespace

std::optional<double> number_in(const std::string& label) {
  if (const auto plain = parse_number(label)) return plain;
  for (const Unit unit : {Unit::length, Unit::time, Unit::speed, Unit::angular_speed}) {
    try {
      return parse_quantity(label, unit, {1, 1});
    } catch (const InputError&) {
      continue;
    }
  }
  return std::nullopt;
}

StudyFile read_study(const fs::path& file) {
  const Config config = read_config(file);
  if (find_child(config, "case") == nullptr)
    fail(config, "case", "missing; a study names the case that it varies, and `wakeloom run` runs a case itself");
  check_map(config, "", {"case", "set", "variants", "vary", "compare", "convergence", "rose", "load_cases"});
  StudyFile study;
  study.base = read_config(path_in(required(config, "", "case"), "case"));
  if (const Config* set = find_child(config, "set")) {
    for (const auto& [key, value] : settings_of(*set, "set")) {
      replace_value(study.base, key, value);
      study.keys.push_back(key);
    }
  }
  if (const Config* variants = find_child(config, "variants")) study.factors.push_back(variants_of(*variants));
  study.has_variants = !study.factors.empty();
  if (const Config* vary = find_child(config, "vary")) {
    for (const auto& [key, values] : settings_of(*vary, "vary")) study.factors.push_back(varied(key, values));
  }
  double runs = 1;
  for (const Factor& factor : study.factors) {
    runs *= static_cast<double>(factor.levels.size());
    for (const auto& level : factor.levels) {
      for (const auto& setting : level.second) study.keys.push_back(setting.first);
    }
  }
  if (const Config* load_cases = find_child(config, "load_cases")) study.load_cases = *load_cases;
  if (study.factors.empty() && !study.load_cases)
    fail(config, "vary", "missing; give keys and their values, or variants, or load_cases");
  if (runs > most_runs) fail(config, "vary", fmt::format("gives {} runs, and a study may have 10000; split it", runs));
  if (const Config* compare = find_child(config, "compare")) study.comparison = comparison_of(*compare);
  if (const Config* convergence = find_child(config, "convergence"))
    study.convergence = convergence_of(*convergence, study.factors);
  if (const Config* rose = find_child(config, "rose")) {
    if (find_child(study.base, "farm") == nullptr)
      fail(*rose, "rose", "gives a farm's annual energy, and the case has no farm");
    study.climate.emplace(path_in(*rose, "rose"));
  }
  return study;
}

}  // namespace wakeloom::studies
