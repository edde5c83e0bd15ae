#include "framework/files/units.hpp"

#include <algorithm>

#include "framework/core/numbers.hpp"
#include "framework/core/text.hpp"

namespace wakeloom::units {
namespace {

std::string plain_spelling(std::string_view spelling, bool any_case) {
  std::string plain = any_case ? lower_case(spelling) : std::string(spelling);
  using Swap = std::pair<std::string_view, std::string_view>;
  for (const auto& [from, to] : {Swap{"²", "2"}, {"³", "3"}, {"°", "deg"}, {"º", "deg"}, {"·", ""}}) {
    if (const std::size_t at = plain.find(from); at != std::string::npos) plain.replace(at, from.size(), to);
  }
  std::erase_if(plain, [](char letter) { return std::string_view(" ^*-").find(letter) != std::string_view::npos; });
  return plain;
}

}  // namespace

const Symbol* Dimension::find(std::string_view spelling, bool any_case) const {
  const std::string wanted = plain_spelling(spelling, any_case);
  const auto same = [&](const std::string& name) { return plain_spelling(name, any_case) == wanted; };
  const auto found = std::ranges::find_if(symbols, [&](const Symbol& symbol) {
    return same(symbol.name) || std::ranges::any_of(symbol.other_spellings, same);
  });
  return found == symbols.end() ? nullptr : &*found;
}

const Dimension number{"a number", {}};
const Dimension length{"a length",
                       {{"m", 1, {"metres", "meters"}},
                        {"mm", 1e-3},
                        {"cm", 1e-2},
                        {"km", 1e3},
                        {"in", 0.0254, {"inch", "inches"}, Basis::si, false},
                        {"ft", 0.3048, {"feet"}, Basis::si, false},
                        {"D", 1, {}, Basis::diameter}}};
const Dimension time{"a time",
                     {{"s", 1, {"sec", "seconds"}},
                      {"ms", 1e-3},
                      {"min", 60},
                      {"h", 3600},
                      {"rev", 1, {}, Basis::revolution},
                      {"deg", 1. / 360, {}, Basis::revolution}}};
const Dimension speed{"a speed",
                      {{"m/s", 1, {"m s^-1", "mps"}}, {"km/h", 1 / 3.6}, {"kn", 1852. / 3600, {"kt", "knots"}}}};
const Dimension angle{"an angle", {{"deg", degree, {"degree", "degrees"}}, {"rad", 1, {"radian", "radians"}}}};
const Dimension angular_speed{"a rate of turning",
                              {{"rad/s", 1}, {"rpm", pi / 30, {"1/min"}}, {"deg/s", degree}, {"Hz", 2 * pi}}};
const Dimension memory{
    "an amount of memory",
    {{"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}, {"kB", 1e3}, {"B", 1}, {"MiB", 0x1p20}, {"GiB", 0x1p30}}};
const Dimension power{"a power", {{"W", 1}, {"kW", 1e3}, {"MW", 1e6}}};
const Dimension density{"a density", {{"kg/m^3", 1}}};
const Dimension viscosity{"a kinematic viscosity", {{"m^2/s", 1}}};
const Dimension vorticity{"a vorticity", {{"1/s", 1, {"s^-1", "rad/s"}}}};
const Dimension circulation{"a circulation", {{"m^2/s", 1}}};
const Dimension line_mass{"a mass per length", {{"kg/m", 1}}};
const Dimension line_inertia{"an inertia per length", {{"kg m", 1, {"kg m^2/m"}}}};
const Dimension bending_stiffness{"a stiffness", {{"N m^2", 1}}};

}  // namespace wakeloom::units
