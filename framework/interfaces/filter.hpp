#pragma once

#include "framework/fields/outflow_zone.hpp"
#include "framework/interfaces/poisson.hpp"

namespace wakeloom {

class MeshBackend;

struct FilterContext {
  Grid grid;
  Boundaries boundaries;
  int difference_order;
  // Filaments on the mesh. They continue the particles' vortex lines, but are not a filter's to change.
  const Field& filaments;
  // Where the wake fades out, so that vortex lines may end there.
  OutflowZone outflow;
  MeshBackend& backend;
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

  // Host code reads and writes the field's values itself. It is given the whole field on the host, so several ranks are
  // refused. Any other filter works only through the operations of the context's back end.
  [[nodiscard]] virtual bool host_code() const { return true; }

  virtual void apply(Field& vorticity, const FilterContext& context) const = 0;
};

}  // namespace wakeloom
