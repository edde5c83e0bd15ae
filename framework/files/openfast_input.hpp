#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framework/files/aerodyn.hpp"

namespace wakeloom::aerodyn {

// An input file of OpenFAST, with its `@file` lines replaced by those files. Titles, rules, comments and the list of
// output channels are dropped. A setting reads `value Name` or `Name value`, and is found by its name, because lines
// move between versions. Letter case and brackets do not count: BldFile(1) is bldfile1.
//
// All methods throw InputError with the file and line. `from` is the first line that is searched.
class Input {
 public:
  explicit Input(TextFile file);

  [[nodiscard]] const TextFile& file() const { return *files_.front(); }
  [[nodiscard]] std::size_t size() const { return lines_.size(); }
  [[nodiscard]] const std::vector<std::string>& words(std::size_t line) const { return lines_[line].words; }

  [[nodiscard]] std::optional<std::size_t> find(std::string_view name, std::size_t from = 0) const;
  [[nodiscard]] bool has(std::string_view name) const { return find(name).has_value(); }
  [[nodiscard]] std::size_t require(std::string_view name, std::size_t from = 0) const;
  // The line of a setting that each rotor has; `rotor` counts from 0.
  [[nodiscard]] std::size_t of_rotor(std::string_view name, std::size_t rotor) const;

  [[nodiscard]] const std::string& text(std::string_view name, std::size_t from = 0) const;
  [[nodiscard]] double number(std::string_view name, std::size_t from = 0) const;
  // Nothing if the line is missing or says "default".
  [[nodiscard]] std::optional<double> given(std::string_view name, std::size_t from = 0) const;
  [[nodiscard]] std::size_t count(std::string_view name, std::size_t from = 0) const;
  // A switch from `least` to `most`. Some are true or false in older versions, which count as 1 and 0.
  [[nodiscard]] int choice(std::string_view name, int least, int most, int otherwise) const;
  // `index` picks from a list.
  [[nodiscard]] bool flag(std::string_view name, bool otherwise = false, std::size_t index = 0) const;

  // The rows that the count on a line promises, after at most two lines of headings from `first` on. Each has its
  // leading numbers, which are at least `columns`.
  [[nodiscard]] std::vector<Row> rows(std::string_view name, std::size_t count_line, std::size_t first,
                                      std::size_t columns) const;

  // The file that a line names, from the folder of the outermost file.
  [[nodiscard]] TextFile open(std::size_t line, const std::string& name) const;
  [[nodiscard]] Input open(std::string_view name, std::size_t from = 0) const;

  // OpenFAST reads some files by position, whatever their labels. Given their order, in which a ? marks the labels that
  // only some versions have, this names the lines that fill a gap between two known ones exactly.
  void name_by_position(std::string_view order);
  // The settings before the last of `known` that are not among them.
  [[nodiscard]] std::vector<std::size_t> unknown(std::string_view known) const;

  // "main.fst, AirDens"
  [[nodiscard]] std::string source(std::string_view name) const;
  // "main.fst:12"
  [[nodiscard]] std::string place(std::size_t line) const;
  [[noreturn]] void fail(std::size_t line, const std::string& message) const;

 private:
  struct Line {
    std::vector<std::string> words;
    std::string first;  // the first word, and the first after the values, as names are compared
    std::string label;
    const TextFile* file;
    std::size_t number;  // in that file
    std::size_t outer;   // in the outermost one
  };

  void splice(const TextFile& file, std::optional<std::size_t> outer, int depth);
  // False for the heading of a section.
  [[nodiscard]] bool holds_value(std::size_t line) const;

  std::vector<std::shared_ptr<const TextFile>> files_;
  std::vector<Line> lines_;
};

}  // namespace wakeloom::aerodyn
