#pragma once

#include <array>

#include "framework/interfaces/cost.hpp"

namespace wakeloom {

// A mapping along one axis, as data, so that each consumer can own its loops. A point at x cells touches `width`
// nodes from floor(s) on, where s = x + 1 - width/2. Each node's weight is a polynomial in s - floor(s).
struct Weights {
  static constexpr int max_width = 6;

  int width = 0;
  std::array<std::array<double, max_width>, max_width> polynomial{};  // [node][power], with powers below `width`

  [[nodiscard]] double at(int node, double fraction) const {
    double value = 0;
    for (int power = width - 1; power >= 0; --power) value = value * fraction + polynomial[node][power];
    return value;
  }

  // Throws InputError if the loops cannot take this width, or a polynomial of this degree.
  void check() const;
};

// How particles are spread to the mesh, and the mesh interpolated at particles; a tensor product in space.
class Mapping {
 public:
  static constexpr const char* kind = "mapping";
  virtual ~Mapping() = default;

  [[nodiscard]] virtual Weights weights() const = 0;

  // Moments from the zeroth to this one are kept exactly.
  [[nodiscard]] virtual int highest_moment() const = 0;

  // For each cell of the wake, to the mesh and back.
  [[nodiscard]] virtual Cost cost() const {
    const double width = weights().width;
    return {.core_seconds = 2.5e-8 * width * width / 16};
  }
};

}  // namespace wakeloom
