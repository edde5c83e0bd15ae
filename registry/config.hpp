#pragma once

#include <boost/property_tree/ptree.hpp>
#include <cstdint>
#include <filesystem>
#include <string>

namespace wakeloom {

// Where a value was written.
struct Origin {
  std::string source;            // a file's name, or "--set"
  int line = 0;                  // from 1; 0 on the command line
  std::filesystem::path folder;  // what relative paths start from

  // "case.yaml:12"
  [[nodiscard]] std::string label() const { return line > 0 ? source + ":" + std::to_string(line) : source; }
};

struct ConfigValue {
  enum class Shape : std::uint8_t { empty, scalar, map, list };

  Shape shape = Shape::empty;
  std::string text{};    // of a scalar, as typed: nothing is converted until its type is known
  Origin origin{};       // of the key, for a map's entry
  bool implied = false;  // a map that exists only because --set named a key inside it
};

// A list's children have empty keys.
using Config = boost::property_tree::basic_ptree<std::string, ConfigValue>;

// These throw InputError. Aliases and merge keys are resolved; a repeated key is an error.
Config parse_config(const std::string& yaml, const Origin& origin);
Config read_config(const std::filesystem::path& file);

// Applies `dotted.key=value`. The YAML value replaces that subtree; a module's name on the way becomes its `type`.
void apply_setting(Config& config, const std::string& setting);

void replace_value(Config& config, const std::string& dotted_key, const Config& value);

// Null if there is no such entry. Unlike the tree's own lookups, it takes dots literally.
const Config* find_child(const Config& map, const std::string& key);

// Where a dotted key, or the longest part of it that exists, was written.
Origin origin_of(const Config& config, const std::string& dotted_key);

std::string to_yaml(const Config& config);

// For tables and messages.
std::string to_line(const Config& config);

}  // namespace wakeloom
