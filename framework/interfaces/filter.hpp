#pragma once

#include <functional>

#include "framework/interfaces/poisson.hpp"

namespace wakeloom {

struct FilterContext {
  Grid grid;
  Boundaries boundaries;
  int difference_order;
  // Filaments on the mesh. They continue the particles' vortex lines, but are not a filter's to change.
  const Field& filaments;
  // Whether a position (m from the grid's origin) is where the wake fades out, so that vortex lines may end there.
  std::function<bool(const Vec3&)> in_outflow;
  PoissonSolver& poisson;
  std::array<Field*, 2> spare;  // work space, lent so that a filter adds nothing to the peak memory
};

// Cleans the vorticity while it is on the mesh, between the old particles and the new.
class Filter {
 public:
  static constexpr const char* kind = "filter";
  virtual ~Filter() = default;

  // The filter acts at every so many remeshings.
  [[nodiscard]] virtual int interval() const = 0;

  virtual void apply(Field& vorticity, const FilterContext& context) const = 0;
};

}  // namespace wakeloom
