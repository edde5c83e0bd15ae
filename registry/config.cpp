#include "registry/config.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <boost/algorithm/string/split.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <charconv>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {
namespace {

using Shape = ConfigValue::Shape;

constexpr std::string_view file_scheme = "file://";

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

const Config* find_value(const Config& config, const std::string& dotted_key) {
  const Config* node = &config;
  for (const std::string& key : split_key(dotted_key)) node = node != nullptr ? find_child(*node, key) : nullptr;
  return node;
}

bool erase_value(Config& config, const std::string& dotted_key) {
  const std::size_t dot = dotted_key.find('.');
  if (dot == std::string::npos) return config.erase(dotted_key) > 0;
  const auto found = config.find(dotted_key.substr(0, dot));
  return found != config.not_found() && erase_value(found->second, dotted_key.substr(dot + 1));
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

std::filesystem::path path_of(const Config& scalar) {
  const std::string& text = scalar.data().text;
  if (!text.starts_with(file_scheme)) return scalar.data().origin.folder / text;
  std::string bytes;
  for (std::size_t at = file_scheme.size(); at < text.size(); ++at) {
    unsigned char code = 0;
    const char* digits = text.data() + at + 1;
    const bool escaped =
        text[at] == '%' && at + 2 < text.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    bytes += escaped ? static_cast<char>(code) : text[at];
    at += escaped ? 2 : 0;
  }
  return bytes;
}

std::string path_text(const std::filesystem::path& absolute) {
  const std::string& bytes = absolute.native();
  if (boost::locale::conv::utf_to_utf<char>(bytes) == bytes) return bytes;
  std::string text(file_scheme);
  for (const char letter : bytes) {
    const auto code = static_cast<unsigned char>(letter);
    text += code > 127 || letter == '%' ? fmt::format("%{:02X}", code) : std::string(1, letter);
  }
  return text;
}

std::vector<std::filesystem::path> files_named_in(const Config& resolved) {
  std::vector<std::filesystem::path> files;
  const std::string& text = resolved.data().text;
  std::error_code error;
  if ((text.starts_with('/') || text.starts_with(file_scheme)) &&
      std::filesystem::is_regular_file(path_of(resolved), error))
    files.push_back(path_of(resolved));
  for (const auto& entry : resolved) std::ranges::move(files_named_in(entry.second), std::back_inserter(files));
  return files;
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
