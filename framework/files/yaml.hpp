#pragma once

#include <boost/property_tree/ptree.hpp>
#include <cstdint>
#include <filesystem>
#include <string>
#include "framework/files/text_file.hpp"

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

struct YamlRules {
  const char* noun = "a case";
  std::size_t most_values = 200'000;  // far above real use; it stops aliases that multiply
  int include_depth = 0;              // how deep `!include FILE` may nest
};

// These throw InputError. Aliases and merge keys are resolved; a repeated key is an error.
Config parse_config(const std::string& yaml, const Origin& origin, const YamlRules& rules = {});
Config parse_config(const TextFile& file, const YamlRules& rules = {});

// Null if there is no such entry. Unlike the tree's own lookups, it takes dots literally.
const Config* find_child(const Config& map, const std::string& key);

}  // namespace wakeloom
