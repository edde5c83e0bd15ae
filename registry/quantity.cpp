#include "registry/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "framework/core/text.hpp"

namespace wakeloom {
namespace {

enum class Basis : std::uint8_t { si, diameter, revolution };

struct Symbol {
  std::string name;
  double factor;
  Basis basis = Basis::si;
};

struct Dimension {
  const char* noun;
  std::vector<Symbol> symbols;  // the one for messages first
};

const Dimension& dimension(Unit unit) {
  static const std::map<Unit, Dimension> all{
      {Unit::none, {"a number", {}}},
      {Unit::length, {"a length", {{"m", 1}, {"mm", 1e-3}, {"cm", 1e-2}, {"km", 1e3}, {"D", 1, Basis::diameter}}}},
      {Unit::time,
       {"a time",
        {{"s", 1},
         {"ms", 1e-3},
         {"min", 60},
         {"h", 3600},
         {"rev", 1, Basis::revolution},
         {"deg", 1. / 360, Basis::revolution}}}},
      {Unit::speed, {"a speed", {{"m/s", 1}, {"km/h", 1 / 3.6}, {"kn", 1852. / 3600}}}},
      {Unit::angle, {"an angle", {{"deg", degree}, {"rad", 1}}}},
      {Unit::angular_speed, {"a rate of turning", {{"rad/s", 1}, {"rpm", pi / 30}, {"deg/s", degree}, {"Hz", 2 * pi}}}},
      {Unit::memory,
       {"an amount of memory",
        {{"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}, {"kB", 1e3}, {"B", 1}, {"MiB", 0x1p20}, {"GiB", 0x1p30}}}},
      {Unit::power, {"a power", {{"W", 1}, {"kW", 1e3}, {"MW", 1e6}}}},
      {Unit::density, {"a density", {{"kg/m^3", 1}}}},
      {Unit::viscosity, {"a kinematic viscosity", {{"m^2/s", 1}}}},
      {Unit::vorticity, {"a vorticity", {{"1/s", 1}}}},
      {Unit::circulation, {"a circulation", {{"m^2/s", 1}}}},
  };
  return all.at(unit);
}

// The spellings m3, m^3 and m³ are one unit, and so are deg and °.
std::string plain(std::string symbol) {
  for (const auto& [from, to] : {std::pair<std::string, std::string>{"^", ""}, {"²", "2"}, {"³", "3"}, {"°", "deg"}}) {
    if (const std::size_t at = symbol.find(from); at != std::string::npos) symbol.replace(at, from.size(), to);
  }
  return symbol;
}

double factor_of(const Symbol& symbol, const Scales& scales) {
  if (symbol.basis == Basis::si) return symbol.factor;
  const bool diameter = symbol.basis == Basis::diameter;
  const std::optional<double> scale = diameter ? scales.diameter : scales.revolution;
  if (scale) return symbol.factor * *scale;
  throw MissingScale(diameter ? "D is the first body's diameter or span, and no body comes before this; give metres"
                              : "rev and deg refer to the first rotor, and none turns; give seconds");
}

std::vector<std::string> symbol_names(Unit unit) {
  std::vector<std::string> names;
  for (const Symbol& symbol : dimension(unit).symbols) names.push_back(symbol.name);
  return names;
}

}  // namespace

double parse_quantity(const std::string& text, Unit unit, const Scales& scales) {
  const auto refuse = [&](const std::string& advice) {
    return InputError(fmt::format("\"{}\" is not {}{}", text, describe_unit(unit), advice));
  };
  std::string_view rest = trimmed(text);
  const double sign = rest.starts_with('-') ? -1 : 1;
  if (rest.starts_with('-') || rest.starts_with('+')) rest.remove_prefix(1);
  double value = 1;
  const auto [stop, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
  const bool has_number = stop != rest.data();
  if (rest.starts_with('-') || error == std::errc::result_out_of_range) throw refuse("");
  rest = trimmed(rest.substr(static_cast<std::size_t>(stop - rest.data())));
  if (rest.starts_with(',')) throw refuse("; write the decimal mark as a point");
  if (const std::size_t slash = rest.rfind('/'); slash != std::string_view::npos) {
    if (const auto divisor = parse_number(rest.substr(slash + 1))) {
      value /= *divisor;
      rest = trimmed(rest.substr(0, slash));
    }
  }
  if (!std::isfinite(value) || (rest.empty() && !has_number)) throw refuse("");
  if (rest.empty() && unit == Unit::angle) {
    throw InputError(fmt::format("an angle needs its unit; write \"{0} deg\" or \"{0} rad\"", text));
  }
  if (rest.empty()) return sign * value;
  for (const Symbol& symbol : dimension(unit).symbols) {
    if (plain(symbol.name) != plain(std::string(rest))) continue;
    if (!has_number && symbol.basis == Basis::si) throw refuse("; a number is missing");
    return sign * value * factor_of(symbol, scales);
  }
  if (unit == Unit::none || !has_number) throw refuse("");
  throw InputError(
      fmt::format("\"{}\" is not a unit for {}; {}", rest, dimension(unit).noun, suggestion(rest, symbol_names(unit))));
}

std::string si_symbol(Unit unit) {
  const std::vector<Symbol>& symbols = dimension(unit).symbols;
  return symbols.empty() ? "" : std::ranges::find(symbols, 1.0, &Symbol::factor)->name;
}

std::string describe_unit(Unit unit) {
  if (unit == Unit::none) return dimension(unit).noun;
  return fmt::format("{} ({})", dimension(unit).noun, fmt::join(symbol_names(unit), ", "));
}

std::string describe_range(const Range& range, Unit unit) {
  const auto text = [&](double value) {
    if (unit == Unit::none || value == 0) return fmt::format("{:.10g}", value);
    const Symbol& symbol = dimension(unit).symbols.front();
    return fmt::format("{:.10g} {}", value / symbol.factor, symbol.name);
  };
  if (std::isinf(range.min)) return std::isinf(range.max) ? "" : "at most " + text(range.max);
  if (std::isinf(range.max)) return (range.above_min ? "above " : "at least ") + text(range.min);
  return fmt::format(fmt::runtime(range.above_min ? "above {} and at most {}" : "from {} to {}"), text(range.min),
                     text(range.max));
}

}  // namespace wakeloom
