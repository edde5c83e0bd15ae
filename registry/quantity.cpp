#include "registry/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "framework/core/text.hpp"
#include "framework/files/number_format.hpp"
#include "framework/files/units.hpp"

namespace wakeloom {
namespace {

using units::Basis;
using units::Symbol;

const units::Dimension& dimension(Unit unit) {
  static const std::map<Unit, const units::Dimension*> all{
      {Unit::none, &units::number},         {Unit::length, &units::length},
      {Unit::time, &units::time},           {Unit::speed, &units::speed},
      {Unit::angle, &units::angle},         {Unit::angular_speed, &units::angular_speed},
      {Unit::memory, &units::memory},       {Unit::power, &units::power},
      {Unit::density, &units::density},     {Unit::viscosity, &units::viscosity},
      {Unit::vorticity, &units::vorticity}, {Unit::circulation, &units::circulation}};
  return *all.at(unit);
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
  for (const Symbol& symbol : dimension(unit).symbols) {
    if (symbol.listed) names.push_back(symbol.name);
  }
  return names;
}

}  // namespace

double parse_quantity(const std::string& text, Unit unit, const Scales& scales) {
  const auto refuse = [&](const std::string& advice) {
    return InputError(fmt::format("\"{}\" is not {}{}", text, describe_unit(unit), advice));
  };
  const std::string plain = with_plain_signs(text);
  std::string_view rest = trimmed(plain);
  const double sign = rest.starts_with('-') ? -1 : 1;
  if (rest.starts_with('-') || rest.starts_with('+')) rest.remove_prefix(1);
  double value = 1;
  const auto [stop, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
  const bool has_number = stop != rest.data();
  if (rest.starts_with('-') || error == std::errc::result_out_of_range) throw refuse("");
  rest = trimmed(rest.substr(static_cast<std::size_t>(stop - rest.data())));
  if (rest.starts_with(',')) throw refuse("; write the decimal mark as a point, and no thousands separator");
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
  if (const Symbol* symbol = rest.starts_with('-') ? nullptr : dimension(unit).find(rest)) {
    if (!has_number && symbol->basis == Basis::si) throw refuse("; a number is missing");
    return sign * value * factor_of(*symbol, scales);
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
