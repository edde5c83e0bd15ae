#pragma once

#include <filesystem>

#include <nlohmann/json.hpp>

namespace wakeloom {

using Json = nlohmann::ordered_json;

// These read what a run wrote, and throw InputError if it is not whole.
Json read_json(const std::filesystem::path& file);

// By column. Of a longer table, only every so manyth row and the last are kept.
Json read_columns(const std::filesystem::path& file, std::size_t most_rows = std::numeric_limits<std::size_t>::max());

inline std::string to_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace wakeloom
