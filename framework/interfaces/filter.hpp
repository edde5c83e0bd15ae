#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "framework/fields/outflow_zone.hpp"

namespace wakeloom {

struct FilterContext {
  Grid grid;
  Boundaries boundaries;
  int difference_order;
  // Filaments on the mesh. They continue the particles' vortex lines, but are not a filter's to change.
  const Field& filaments;
  // Where the wake fades out, so that vortex lines may end there.
  OutflowZone outflow;
  Domain& domain;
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

  // Whether it serves fields that lie on a device or are shared among ranks, by way of the context's domain. If not, it
  // is given them on the host, and several ranks are refused.
  [[nodiscard]] virtual bool uses_domain() const { return false; }

  virtual void apply(Field& vorticity, const FilterContext& context) const = 0;
};

}  // namespace wakeloom
