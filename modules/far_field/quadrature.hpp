#pragma once

#include <vector>

#include "framework/particles/sources.hpp"

namespace wakeloom::modules::far_field {

// Turns filaments into particles at their Gauss points: as few as stand for them, to a tolerance, from a distance.
class Quadrature {
 public:
  // The distance (m) is from the nearest point of a filament.
  Quadrature(double tolerance, double distance);

  // Appends the particles, which keep the filament's core radius.
  void append(const Source& filament, std::vector<Source>& particles) const;

 private:
  static constexpr std::size_t most_points = 5;
  std::array<Real, most_points> longest_squared_{};  // m^2, for 1, 2 ... points
};

}  // namespace wakeloom::modules::far_field
