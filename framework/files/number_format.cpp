#include "framework/files/number_format.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "framework/core/text.hpp"

namespace wakeloom {
namespace {

// Groups have three digits, or two before the last as in India. The first has at most three, and no leading zero.
std::optional<double> parse_with_mark(const std::string& cell, char mark) {
  const char other = mark == '.' ? ',' : '.';
  const auto groups = [other](char letter) { return letter == other || letter == ' ' || letter == '\''; };
  const auto digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  auto next = cell.begin() + (cell.starts_with('-') || cell.starts_with('+') ? 1 : 0);
  const auto lead = next;
  next = std::find_if_not(next, cell.end(), digit);
  std::string plain(cell.begin(), next);
  if (next != cell.end() && groups(*next) && (next == lead || next - lead > 3 || *lead == '0')) return std::nullopt;
  while (next != cell.end() && groups(*next)) {
    const auto end = std::find_if_not(++next, cell.end(), digit);
    if (end - next != 3 && (end - next != 2 || end == cell.end() || *end != other)) return std::nullopt;
    plain.append(next, end);
    next = end;
  }
  if (std::any_of(next, cell.end(), groups)) return std::nullopt;
  plain.append(next, cell.end());
  std::ranges::replace(plain, mark, '.');
  return parse_number(plain);
}

bool has_mark(const std::string& cell) { return cell.find_first_of(".,") != std::string::npos; }

}  // namespace

std::string with_plain_signs(std::string text) {
  if (std::ranges::all_of(text, [](unsigned char letter) { return letter < 128; })) return text;
  using Swap = std::pair<std::string_view, const char*>;
  for (const auto& [from, to] : {Swap{"−", "-"},
                                 {"–", "-"},
                                 {"\u2011", "-"},
                                 {"\u00A0", " "},
                                 {"\u202F", " "},
                                 {"\u2009", " "},
                                 {"’", "'"},
                                 {"\u200B", ""},
                                 {"\uFEFF", ""}}) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos;) text.replace(at, from.size(), to);
  }
  return text;
}

bool NumberFormat::ambiguous(const std::string& cell) {
  return has_mark(cell) && cell.find_first_of("eEdD") == std::string::npos && parse_with_mark(cell, '.') &&
         parse_with_mark(cell, ',') && cell.find_first_of(" '") == std::string::npos;
}

void NumberFormat::observe(std::size_t line, const std::string& cell) {
  if (!has_mark(cell) || ambiguous(cell)) return;
  // The last mark is the decimal one, unless it occurs twice.
  char mark = cell[cell.find_last_of(".,")];
  if (std::ranges::count(cell, mark) > 1) mark = mark == '.' ? ',' : '.';
  if (mark == mark_ || !parse_with_mark(cell, mark)) return;
  if (decided()) {
    file_.fail(line,
               fmt::format("\"{}\" has another decimal mark than \"{}\" in line {}; use one mark in the whole file",
                           cell, witness_, witness_line_ + 1));
  }
  mark_ = mark;
  witness_line_ = line;
  witness_ = cell;
}

bool NumberFormat::groups(const std::string& cell) const {
  return decided() && cell.find(mark_) == std::string::npos && ambiguous(cell);
}

std::optional<double> NumberFormat::read(std::size_t line, const std::string& cell) const {
  if (!decided() && ambiguous(cell) && (commas_likely_ || cell.find(',') != std::string::npos))
    refuse_ambiguous(line, cell);
  return parse_with_mark(cell, decided() ? mark_ : '.');
}

void NumberFormat::refuse_ambiguous(std::size_t line, const std::string& cell) const {
  const double small = parse_with_mark(cell, cell[cell.find_first_of(".,")]).value_or(0);
  file_.fail(line, fmt::format("\"{}\" is ambiguous: it may be {:.7g} or {:.7g}; save the numbers without thousands "
                               "separators and with one decimal mark, or write \"{}0\" if it is the first",
                               cell, small, 1000 * small, cell));
}

}  // namespace wakeloom
