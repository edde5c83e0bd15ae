#pragma once

#include <vector>

namespace wakeloom {

// The shape in which a body force is spread on the mesh, as data: a tensor product of one kernel along each axis.
class Projection {
 public:
  static constexpr const char* kind = "projection";
  virtual ~Projection() = default;

  // The kernel at the nodes from -n to n. It is even and sums to 1. `width` is epsilon in cells, at least 1: the
  // variance is epsilon^2 / 2, as that of exp(-x^2 / epsilon^2), on which the corrections for smearing rely.
  [[nodiscard]] virtual std::vector<double> weights(double width) const = 0;
};

}  // namespace wakeloom
