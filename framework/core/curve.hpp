#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace wakeloom {

// Linear between its points, and constant beyond them.
struct Curve {
  std::vector<double> grid;  // rising; not empty
  std::vector<double> values;

  // The first point of the piece that holds a position.
  [[nodiscard]] std::size_t piece(double position) const {
    return static_cast<std::size_t>(std::upper_bound(grid.begin() + 1, grid.end(), position) - grid.begin() - 1);
  }

  [[nodiscard]] double slope(double position) const {
    const std::size_t first = piece(position);
    if (position < grid.front() || first + 1 == grid.size()) return 0;
    return (values[first + 1] - values[first]) / (grid[first + 1] - grid[first]);
  }

  [[nodiscard]] double at(double position) const {
    const std::size_t first = piece(position);
    return values[first] + slope(position) * (position - grid[first]);
  }

  void add(double position, double value) {
    grid.push_back(position);
    values.push_back(value);
  }
};

}  // namespace wakeloom
