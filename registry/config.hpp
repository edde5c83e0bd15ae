#pragma once

#include <filesystem>
#include <string>
#include "framework/files/yaml.hpp"

namespace wakeloom {

// Throws InputError.
Config read_config(const std::filesystem::path& file);

// Applies `dotted.key=value`. The YAML value replaces that subtree; a module's name on the way becomes its `type`.
void apply_setting(Config& config, const std::string& setting);

void replace_value(Config& config, const std::string& dotted_key, const Config& value);

// Null if there is no such key.
const Config* find_value(const Config& config, const std::string& dotted_key);

// Returns false if there is no such key.
bool erase_value(Config& config, const std::string& dotted_key);

// Where a dotted key, or the longest part of it that exists, was written.
Origin origin_of(const Config& config, const std::string& dotted_key);

// Whether a dotted key is `outer`, or one of the keys that it holds.
inline bool lies_within(const std::string& key, const std::string& outer) {
  return key.starts_with(outer) && (key.size() == outer.size() || key[outer.size()] == '.');
}

// The file that a scalar names. A name that is not UTF-8 cannot stand in YAML, and is written as a file: URI.
std::filesystem::path path_of(const Config& scalar);
std::string path_text(const std::filesystem::path& absolute);

// Of a resolved case, whose paths are absolute.
std::vector<std::filesystem::path> files_named_in(const Config& resolved);

std::string to_yaml(const Config& config);

// For tables and messages.
std::string to_line(const Config& config);

}  // namespace wakeloom
