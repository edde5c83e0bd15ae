#pragma once

#include <cmath>

#include "tests/support/support.hpp"

namespace wakeloom::test {

// Of the centroid along x, over a whole history.
inline double mean_speed(Columns& history) {
  return (history["centroid_x"].back() - history["centroid_x"].front()) / history["time"].back();
}

// The energy that the viscosity (m^2/s) should have removed over a whole history.
inline double dissipated_energy(Columns& history, double viscosity) {
  double sum = 0;
  for (std::size_t row = 1; row < history["time"].size(); ++row) {
    sum += viscosity * (history["time"][row] - history["time"][row - 1]) *
           (history["enstrophy"][row] + history["enstrophy"][row - 1]) / 2;
  }
  return sum;
}

// The slope of the straight line that best fits the logarithm of a column between two times.
inline double growth_rate(Columns& table, const std::string& column, double begin, double end) {
  double count = 0;
  double times = 0;
  double squares = 0;
  double values = 0;
  double products = 0;
  for (std::size_t row = 0; row < table["time"].size(); ++row) {
    const double time = table["time"][row];
    if (time < begin || time > end) continue;
    count += 1;
    times += time;
    squares += time * time;
    values += std::log(table[column][row]);
    products += time * std::log(table[column][row]);
  }
  return (count * products - times * values) / (count * squares - times * times);
}

}  // namespace wakeloom::test
