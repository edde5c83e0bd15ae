#include "framework/files/openfast_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/core/text.hpp"

namespace wakeloom::aerodyn {
namespace {

std::string comparable(std::string_view name) {
  std::string plain = lower_case(name);
  std::erase_if(plain, [](char letter) { return letter == '(' || letter == ')' || letter == '?'; });
  if (plain.size() > 1 && plain.back() == '-') plain.pop_back();
  return plain;
}

std::optional<bool> fortran_logical(const std::string& word) {
  std::string plain = lower_case(word);
  std::erase(plain, '.');
  if (plain == "t" || plain == "true") return true;
  if (plain == "f" || plain == "false") return false;
  return std::nullopt;
}

bool is_plain_value(const std::string& word) { return parse_number(word) || fortran_logical(word).has_value(); }

bool is_rule(std::string_view line) { return trimmed(line).starts_with("--") || trimmed(line).starts_with("=="); }

}  // namespace

Input::Input(TextFile file) : files_{std::make_shared<const TextFile>(std::move(file))} {
  splice(*files_.front(), std::nullopt, 0);
  const auto channels = std::ranges::find(lines_, "outlist", &Line::first);
  lines_.erase(channels, lines_.end());
  // What comes before Echo is a title, whatever it looks like.
  const auto echo = std::ranges::find(lines_, "echo", &Line::label);
  if (echo != lines_.end() && echo->outer < 6) lines_.erase(lines_.begin(), echo);
}

void Input::splice(const TextFile& file, std::optional<std::size_t> outer, int depth) {
  const std::vector<std::string>& texts = file.lines();
  const bool titled = !outer && !texts.empty() && is_rule(texts.front());
  for (std::size_t number = titled ? 2 : 0; number < texts.size(); ++number) {
    const std::string_view text = trimmed(texts[number]);
    if (is_rule(text)) continue;
    const bool includes = text.starts_with('@');
    std::vector<std::string> found = aerodyn::words(std::string(text.substr(includes ? 1 : 0)));
    if (found.empty()) continue;
    const auto name = std::find_if_not(found.begin() + 1, found.end(), is_plain_value);
    std::string label = name == found.end() ? "" : comparable(*name);
    if (!includes) {
      std::string first = comparable(found.front());
      lines_.push_back({std::move(found), std::move(first), std::move(label), &file, number, outer.value_or(number)});
    } else if (label != "numcoords") {  // an airfoil's shape is read only where it is needed
      if (depth == 8 || files_.size() > 200 || lines_.size() > 1'000'000)
        file.fail(number, "too many files are included; does one include itself?");
      files_.push_back(std::make_shared<const TextFile>(file.named(number, found.front())));
      splice(*files_.back(), outer.value_or(number), depth + 1);
    }
  }
}

std::optional<std::size_t> Input::find(std::string_view name, std::size_t from) const {
  const std::string wanted = comparable(name);
  for (std::size_t line = from; line < lines_.size(); ++line) {
    const Line& each = lines_[line];
    if (each.label == wanted || (each.first == wanted && each.words.size() > 1)) return line;
  }
  return std::nullopt;
}

std::size_t Input::require(std::string_view name, std::size_t from) const {
  const auto line = find(name, from);
  if (line) return *line;
  const std::string after = from > 0 ? fmt::format(" after line {}", lines_[from - 1].outer + 1) : "";
  file().fail(fmt::format("no line{} gives {}", after, name));
}

std::size_t Input::of_rotor(std::string_view name, std::size_t rotor) const {
  std::size_t line = require(name);
  for (std::size_t other = 0; other < rotor; ++other) line = require(name, line + 1);
  return line;
}

const std::string& Input::text(std::string_view name, std::size_t from) const {
  const Line& line = lines_[require(name, from)];
  return line.words[line.label == comparable(name) ? 0 : 1];
}

double Input::number(std::string_view name, std::size_t from) const {
  const auto found = parse_number(text(name, from));
  if (!found) fail(require(name, from), fmt::format("{} is \"{}\", which is not a number", name, text(name, from)));
  return *found;
}

std::optional<double> Input::given(std::string_view name, std::size_t from) const {
  if (!find(name, from) || lower_case(text(name, from)) == "default") return std::nullopt;
  return number(name, from);
}

std::size_t Input::count(std::string_view name, std::size_t from) const {
  const double found = parse_number(text(name, from)).value_or(0);
  if (found < 1 || found > 1e6 || found != std::floor(found)) {
    fail(require(name, from),
         fmt::format("{} is \"{}\", but must be a whole number from 1 up", name, text(name, from)));
  }
  return static_cast<std::size_t>(found);
}

int Input::choice(std::string_view name, int least, int most, int otherwise) const {
  if (!has(name)) return otherwise;
  const auto logical = fortran_logical(text(name));
  const double found = logical ? static_cast<double>(*logical) : given(name).value_or(otherwise);
  if (found < least || found > most || found != std::floor(found))
    fail(require(name), fmt::format("{} is {}, but must be a whole number from {} to {}", name, found, least, most));
  return static_cast<int>(found);
}

bool Input::flag(std::string_view name, bool otherwise, std::size_t index) const {
  const auto line = find(name);
  if (!line) return otherwise;
  const std::string word = index == 0 ? text(name) : (index < words(*line).size() ? words(*line)[index] : "");
  if (lower_case(word) == "default") return otherwise;
  if (const auto logical = fortran_logical(word)) return *logical;
  if (word != "0" && word != "1") fail(*line, fmt::format("{} is \"{}\", but must be true or false", name, word));
  return word == "1";
}

std::vector<Row> Input::rows(std::string_view name, std::size_t count_line, std::size_t first,
                             std::size_t columns) const {
  const std::size_t promised = count(name, count_line);
  for (int heading = 0; heading < 2 && first < size() && !parse_number(words(first).front()); ++heading) ++first;
  std::vector<Row> found;
  for (std::size_t line = first; line < size() && found.size() < promised; ++line) {
    Row& row = found.emplace_back(Row{line, {}});
    for (const std::string& word : words(line)) {
      const auto cell = parse_number(word);
      if (!cell) break;
      row.numbers.push_back(*cell);
    }
    if (row.numbers.size() >= columns) continue;
    fail(line, fmt::format("expected {} numbers, as row {} of the {} that {} promises", columns, found.size(), promised,
                           name));
  }
  if (found.size() < promised)
    fail(count_line, fmt::format("{} is {}, but only {} rows follow", name, promised, found.size()));
  return found;
}

TextFile Input::open(std::size_t line, const std::string& name) const { return file().named(lines_[line].outer, name); }

Input Input::open(std::string_view name, std::size_t from) const {
  return Input(open(require(name, from), text(name, from)));
}

bool Input::holds_value(std::size_t line) const {
  const Line& each = lines_[line];
  return is_plain_value(each.words.front()) || each.first == "default" ||
         trimmed(each.file->lines()[each.number]).starts_with('"');
}

void Input::name_by_position(std::string_view order) {
  const std::vector<std::string> names = aerodyn::words(std::string(order));
  std::vector<std::string> keys(names.size());
  std::ranges::transform(names, keys.begin(), comparable);
  std::vector<std::size_t> nameless;
  std::size_t expected = 0;
  for (std::size_t line = 0; line <= size(); ++line) {
    auto known = keys.end();
    if (line < size()) {
      known = std::ranges::find_if(
          keys, [&](const std::string& key) { return key == lines_[line].label || key == lines_[line].first; });
      if (known == keys.end()) {
        if (holds_value(line)) nameless.push_back(line);
        continue;
      }
    }
    const auto index = static_cast<std::size_t>(known - keys.begin());
    std::vector<std::size_t> missing;
    for (std::size_t other = expected; other < index; ++other) {
      if (!has(keys[other])) missing.push_back(other);
    }
    if (missing.size() != nameless.size())
      std::erase_if(missing, [&](std::size_t other) { return names[other].ends_with('?'); });
    for (std::size_t each = 0; each < missing.size() && missing.size() == nameless.size(); ++each)
      lines_[nameless[each]].label = keys[missing[each]];
    nameless.clear();
    expected = index + 1;
  }
}

std::vector<std::size_t> Input::unknown(std::string_view known) const {
  std::vector<std::string> keys = aerodyn::words(std::string(known));
  std::ranges::transform(keys, keys.begin(), comparable);
  const std::size_t end = find(keys.back()).value_or(size());
  std::vector<std::size_t> found;
  for (std::size_t line = 0; line < end; ++line) {
    if (is_plain_value(words(line).front()) && std::ranges::find(keys, lines_[line].label) == keys.end())
      found.push_back(line);
  }
  return found;
}

std::string Input::source(std::string_view name) const {
  return fmt::format("{}, {}", file().path().filename().string(), name);
}

std::string Input::place(std::size_t line) const {
  return fmt::format("{}:{}", lines_[line].file->path().filename().string(), lines_[line].number + 1);
}

void Input::fail(std::size_t line, const std::string& message) const {
  lines_[line].file->fail(lines_[line].number, message);
}

}  // namespace wakeloom::aerodyn
