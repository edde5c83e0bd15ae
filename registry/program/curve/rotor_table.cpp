#include "registry/program/curve/rotor_table.hpp"

#include <fmt/format.h>

#include <array>

namespace wakeloom::curves {

std::string to_rosco(const RotorTable& table, double wind) {
  std::string pitches;
  std::string ratios;
  for (const auto& column : table.begin()->second) pitches += fmt::format("{:.6g}   ", column.first);
  for (const auto& row : table) ratios += fmt::format("{:.6g}   ", row.first);
  // Readers find the parts by words in these lines, so no name of the user's goes into them.
  std::string text = fmt::format(
      "# Rotor performance tables\n# Written by Wakeloom\n\n# Pitch angle vector, {} entries - x axis (matrix columns) "
      "(deg)\n{}\n"
      "# TSR vector, {} entries - y axis (matrix rows) (-)\n{}\n# Wind speed vector - z axis (m/s)\n{:.6g}\n",
      table.begin()->second.size(), pitches, table.size(), ratios, wind);
  for (std::size_t part = 0; const char* title : {"Power", "Thrust", "Torque"}) {
    text += fmt::format("\n# {} coefficient\n\n", title);
    for (const auto& row : table) {
      for (const auto& column : row.second)
        text += fmt::format(
            "{:.6f}   ", std::array{column.second.power, column.second.thrust, column.second.power / row.first}[part]);
      text += '\n';
    }
    text += '\n';
    ++part;
  }
  return text;
}

}  // namespace wakeloom::curves
