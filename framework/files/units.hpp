#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// The one table of units, for cases and for tables.
namespace wakeloom::units {

enum class Basis : std::uint8_t { si, diameter, revolution };

struct Symbol {
  std::string name;
  double factor;  // to SI and rad, or to its basis
  std::vector<std::string> other_spellings{};
  Basis basis = Basis::si;
  bool listed = true;  // in the manual, beside each key
};

struct Dimension {
  const char* noun;
  std::vector<Symbol> symbols;  // the one for messages first

  // Null if it has no such unit. m3, m^3 and m³ are one unit, and so are "N m", Nm and N-m.
  [[nodiscard]] const Symbol* find(std::string_view spelling, bool any_case = false) const;
};

extern const Dimension number, length, time, speed, angle, angular_speed, memory, power, density, viscosity, vorticity,
    circulation, line_mass, line_inertia, bending_stiffness;

}  // namespace wakeloom::units
