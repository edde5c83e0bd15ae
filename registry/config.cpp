#include "registry/config.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <boost/algorithm/string/split.hpp>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {
namespace {

using Shape = ConfigValue::Shape;

std::vector<std::string> split_key(const std::string& dotted) {
  std::vector<std::string> parts;
  return boost::split(parts, dotted, [](char letter) { return letter == '.'; });
}

void emit(YAML::Emitter& out, const Config& node, bool one_line) {
  switch (node.data().shape) {
    case Shape::empty:
      out << YAML::Null;
      break;
    case Shape::scalar:
      out << node.data().text;
      break;
    case Shape::list:
      out << YAML::Flow << YAML::BeginSeq;
      for (const auto& entry : node) emit(out, entry.second, true);
      out << YAML::EndSeq;
      break;
    case Shape::map:
      out << (node.empty() || one_line ? YAML::Flow : YAML::Block) << YAML::BeginMap;
      for (const auto& [key, value] : node) {
        out << YAML::Key << key << YAML::Value;
        emit(out, value, one_line);
      }
      out << YAML::EndMap;
      break;
  }
}

}  // namespace

Config read_config(const std::filesystem::path& file) {
  const TextFile text(file);
  Config config = parse_config(text);
  if (config.data().shape != Shape::map) text.fail("a case is a map of keys such as bodies, wake and time");
  return config;
}

void apply_setting(Config& config, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::vector<std::string> keys = split_key(std::string(trimmed(setting.substr(0, equals))));
  if (equals == std::string::npos || std::ranges::find(keys, "") != keys.end()) {
    throw InputError(fmt::format("--set {}: write KEY=VALUE, such as wake.cell_size=D/32", setting));
  }
  replace_value(config, std::string(trimmed(setting.substr(0, equals))),
                parse_config(setting.substr(equals + 1), {"--set", 0, {}}));
}

void replace_value(Config& config, const std::string& dotted_key, const Config& value) {
  const Origin& origin = value.data().origin;
  Config* node = &config;
  for (const std::string& key : split_key(dotted_key)) {
    if (node->data().shape == Shape::list)
      throw InputError(fmt::format("{}: {}: a list can only be set whole", origin.label(), dotted_key));
    if (node->data().shape == Shape::scalar) node->push_back({"type", Config(node->data())});
    if (node->data().shape != Shape::map) node->data().implied = true;
    node->data().shape = Shape::map;
    const auto found = node->find(key);
    node = found != node->not_found() ? &found->second : &node->push_back({key, Config({.origin = origin})})->second;
  }
  *node = value;
}

Origin origin_of(const Config& config, const std::string& dotted_key) {
  const Config* node = &config;
  for (const std::string& key : split_key(dotted_key)) {
    const Config* child = find_child(*node, key);
    if (child == nullptr) break;
    node = child;
  }
  return node->data().origin;
}

std::string to_line(const Config& config) {
  if (config.data().shape == Shape::scalar) return config.data().text;
  YAML::Emitter out;
  emit(out, config, true);
  return out.c_str();
}

std::string to_yaml(const Config& config) {
  YAML::Emitter out;
  emit(out, config, false);
  return std::string(out.c_str()) + "\n";
}

}  // namespace wakeloom
