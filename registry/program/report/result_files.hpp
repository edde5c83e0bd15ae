#pragma once

#include <filesystem>

#include <nlohmann/json.hpp>

#include "framework/results/output_file.hpp"

namespace wakeloom {

using Json = nlohmann::ordered_json;

// These read what a run wrote, and throw InputError if it is not whole.
Json read_json(const std::filesystem::path& file);

// By column, for the first `most_columns`. A longer table keeps its first and last rows, and between them each column's
// least and greatest values in each stretch of rows, in their order, so that a chart shows the whole swing.
Json read_columns(const std::filesystem::path& file, std::size_t most_rows = std::numeric_limits<std::size_t>::max(),
                  std::size_t most_columns = std::numeric_limits<std::size_t>::max());

// A table with text and without quotes, as an object for each row. Unlike the others, it is empty if it is not whole.
Json read_rows(const std::filesystem::path& file);

inline std::string to_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace wakeloom
