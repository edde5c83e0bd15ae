#include "registry/report/result_files.hpp"

#include <fstream>
#include <sstream>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"

namespace wakeloom {

Json read_json(const std::filesystem::path& file) {
  Json json = Json::parse(std::ifstream(file), nullptr, false);
  if (!json.is_object()) throw InputError(file.string() + " is missing or damaged; run the case again");
  return json;
}

Json read_columns(const std::filesystem::path& file, std::size_t most_rows) {
  std::ifstream stream(file);
  std::size_t rows = 0;
  for (std::string line; std::getline(stream, line);) ++rows;
  if (rows == 0) throw InputError(file.string() + " is missing or empty; run the case again");
  const std::size_t stride = 1 + (rows - 1) / most_rows;
  stream = std::ifstream(file);
  std::vector<std::string> names;
  Json columns = Json::object();
  std::size_t row = 0;
  for (std::string line; std::getline(stream, line); ++row) {
    if (row > 0 && (row - 1) % stride != 0 && row + 1 < rows) continue;
    std::istringstream cells(line);
    std::string cell;
    while (row == 0 && std::getline(cells, cell, ',')) columns[names.emplace_back(trimmed(cell))] = Json::array();
    for (std::size_t column = 0; row > 0 && column < names.size(); ++column) {
      const auto number = std::getline(cells, cell, ',') ? parse_number(trimmed(cell)) : std::nullopt;
      columns[names[column]].push_back(number ? Json(*number) : Json());
    }
  }
  return columns;
}

}  // namespace wakeloom
