#include "registry/program/report/result_files.hpp"

#include <boost/algorithm/string.hpp>
#include <fstream>
#include <sstream>

#include "framework/core/errors.hpp"
#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"

namespace wakeloom {

namespace {

// One column's extremes in a stretch of rows.
class Swing {
 public:
  void add(double value) {
    if (value < least_) {
      least_ = value;
      rose_ = false;
    }
    if (value > greatest_) {
      greatest_ = value;
      rose_ = true;
    }
  }

  // A stretch of one row gives one value.
  void move_to(Json& column, bool single) {
    const bool any = least_ <= greatest_;
    column.push_back(any ? Json(rose_ ? least_ : greatest_) : Json());
    if (!single) column.push_back(any ? Json(rose_ ? greatest_ : least_) : Json());
    *this = {};
  }

 private:
  double least_ = infinity;
  double greatest_ = -infinity;
  bool rose_ = true;
};

}  // namespace

Json read_json(const std::filesystem::path& file) {
  Json json = Json::parse(std::ifstream(file), nullptr, false);
  if (!json.is_object()) throw InputError(file.string() + " is missing or damaged; run the case again");
  return json;
}

Json read_rows(const std::filesystem::path& file) {
  std::istringstream text(text_of(file));
  std::vector<std::string> columns;
  std::vector<std::string> cells;
  Json rows = Json::array();
  for (std::string line; std::getline(text, line);) {
    boost::split(cells, line, boost::is_any_of(","));
    if (columns.empty()) {
      columns = cells;
      continue;
    }
    if (cells.size() != columns.size()) return Json::array();
    Json& row = rows.emplace_back();
    for (std::size_t column = 0; column < cells.size(); ++column) {
      const auto number = parse_number(cells[column]);
      row[columns[column]] = number ? Json(*number) : Json(cells[column]);
    }
  }
  return rows;
}

Json read_columns(const std::filesystem::path& file, std::size_t most_rows, std::size_t most_columns) {
  std::ifstream stream(file);
  std::size_t rows = 0;
  for (std::string line; std::getline(stream, line);) ++rows;
  if (rows == 0) throw InputError(file.string() + " is missing or empty; run the case again");
  --rows;
  const std::size_t stride = rows <= most_rows ? 1 : 2 + 2 * rows / most_rows;
  stream = std::ifstream(file);
  std::string line;
  std::getline(stream, line);
  std::vector<std::string> names;
  std::istringstream header(line);
  for (std::string cell; names.size() < most_columns && std::getline(header, cell, ',');)
    names.emplace_back(trimmed(cell));
  std::vector<Json> values(names.size(), Json::array());
  std::vector<Swing> swings(names.size());
  std::size_t waiting = 0;
  for (std::size_t row = 0; std::getline(stream, line); ++row) {
    std::istringstream cells(line);
    std::string cell;
    for (std::size_t column = 0; column < names.size() && std::getline(cells, cell, ','); ++column) {
      if (const auto number = parse_number(trimmed(cell))) swings[column].add(*number);
    }
    if (++waiting < stride && row > 0 && row + 2 < rows) continue;
    for (std::size_t column = 0; column < names.size(); ++column) swings[column].move_to(values[column], waiting == 1);
    waiting = 0;
  }
  Json columns = Json::object();
  for (std::size_t column = 0; column < names.size(); ++column) columns[names[column]] = std::move(values[column]);
  return columns;
}

}  // namespace wakeloom
