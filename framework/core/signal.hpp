#pragma once

#include "framework/core/curve.hpp"
#include "framework/core/frame.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom {

// A quantity that may change with time: a table, which holds its end values beyond its ends, plus a sine.
struct Signal {
  Curve table{{0}, {0}};
  double amplitude = 0;
  double period = 1;  // s
  double phase = 0;   // rad

  [[nodiscard]] double at(double time) const { return table.at(time) + amplitude * std::sin(angle(time)); }
  [[nodiscard]] double rate(double time) const {
    return table.slope(time) + amplitude * 2 * pi / period * std::cos(angle(time));
  }
  // A table's corners count as no acceleration.
  [[nodiscard]] Coordinate motion(double time) const {
    return {at(time), rate(time), -amplitude * square(2 * pi / period) * std::sin(angle(time))};
  }

  // From time 0 on.
  [[nodiscard]] double integral(double time) const {
    double sum = amplitude * period / (2 * pi) * (std::cos(phase) - std::cos(angle(time)));
    double from = 0;
    for (auto knot = std::ranges::upper_bound(table.grid, 0.0); from < time; ++knot) {
      const double to = knot == table.grid.end() ? time : std::min(time, *knot);
      sum += (to - from) * table.at((from + to) / 2);
      from = to;
      if (knot == table.grid.end()) break;
    }
    return sum;
  }

  [[nodiscard]] bool constant() const { return least() == greatest(); }
  [[nodiscard]] double least() const { return std::ranges::min(table.values) - std::abs(amplitude); }
  [[nodiscard]] double greatest() const { return std::ranges::max(table.values) + std::abs(amplitude); }
  // The longest step (s) that resolves the sine.
  [[nodiscard]] double longest_step() const { return amplitude == 0 ? infinity : period / 36; }

 private:
  [[nodiscard]] double angle(double time) const { return 2 * pi * time / period + phase; }
};

}  // namespace wakeloom
