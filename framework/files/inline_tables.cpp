#include "framework/files/inline_tables.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <utility>

#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

thread_local InlineTables* innermost_tables = nullptr;

std::string inline_cell(const std::string& text) {
  if (text.find_first_of("\r\n") != std::string::npos) throw InputError("a table's cell must be one line of text");
  return text.find_first_of(",;|\t\"#") == std::string::npos ? text
                                                             : '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

std::vector<std::string> inline_lines(const Config& columns) {
  using Shape = ConfigValue::Shape;
  if (columns.data().shape != Shape::map || columns.empty())
    throw InputError("expected a path, or a table as a map of columns, such as {r: [1, 2], chord: [0.3, 0.2]}");
  const auto& [first_name, first] = columns.front();
  std::vector<std::string> lines(first.size() + 1);
  for (const auto& [name, column] : columns) {
    if (column.data().shape != Shape::list) throw InputError(fmt::format("the column {} must be a list", name));
    if (column.size() != first.size()) {
      throw InputError(
          fmt::format("the column {} has {} values, but {} has {}", name, column.size(), first_name, first.size()));
    }
    const char* separator = &column == &first ? "" : ",";
    auto line = lines.begin();
    *line += separator + inline_cell(name);
    for (const auto& entry : column) {
      if (!entry.second.empty()) throw InputError(fmt::format("the column {} must be a flat list", name));
      *++line += separator + inline_cell(entry.second.data().text);
    }
  }
  return lines;
}

}  // namespace

InlineTables::InlineTables() : outer_(std::exchange(innermost_tables, this)) {}
InlineTables::~InlineTables() { innermost_tables = outer_; }

std::filesystem::path InlineTables::add(const Config& map) {
  if (innermost_tables == nullptr) throw InputError("expected a path; only a case can hold a table in its place");
  const std::filesystem::path path = fmt::format("<table {}>", ++innermost_tables->count_);
  if (map.empty() || map.front().second.data().shape != ConfigValue::Shape::map) {
    innermost_tables->tables_[path] = inline_lines(map);
    return path;
  }
  for (const auto& [name, table] : map) {
    try {
      if (name.empty() || name.find('/') != std::string::npos) throw InputError("choose a name without a slash");
      innermost_tables->tables_[path / name] = inline_lines(table);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", name, error.what()));
    }
  }
  return path;
}

const std::vector<std::string>* InlineTables::lines_of(const std::filesystem::path& path) {
  if (innermost_tables == nullptr) return nullptr;
  const auto found = innermost_tables->tables_.find(path);
  return found != innermost_tables->tables_.end() ? &found->second : nullptr;
}

std::vector<std::filesystem::path> InlineTables::tables_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  if (innermost_tables == nullptr || folder.empty()) return paths;
  for (const auto& [path, lines] : innermost_tables->tables_) {
    if (path.parent_path() == folder) paths.push_back(path);
  }
  return paths;
}

}  // namespace wakeloom
