#pragma once

#include <optional>
#include <string>

#include "framework/fields/block.hpp"

namespace wakeloom {

// The resolved flow on one tile and the ghost layers around it.
struct TileFlow {
  double cell_size;  // m
  int ghosts;        // at least as many as the model asked for
  const Block& vorticity;
  const Block& velocity;  // valid on two ghost layers
};

// A model as data, for particles without a mesh: the rate is div(nu grad((I - G)^high_passes omega)), where G smooths
// over about a cell and nu / h^2 = by_strain sqrt(2 S:S) + by_vorticity |omega| + rate.
struct EddyViscosity {
  double by_strain = 0;
  double by_vorticity = 0;
  double rate = 0;  // 1/s
  int high_passes = 0;
};

// A model in OpenCL C, for a work-group that has one tile's flow: statements, without comments, that add to RATE(0) to
// RATE(2) and set `damping`. framework/backend/opencl/rate.cl has what they may use.
struct DeviceRate {
  std::string statements;
  int spare_components = 0;
};

// The effect of the scales that the mesh does not resolve.
class SubGridModel {
 public:
  static constexpr const char* kind = "sgs";
  virtual ~SubGridModel() = default;

  // None for a model that needs a mesh.
  [[nodiscard]] virtual std::optional<EddyViscosity> eddy_viscosity() const { return std::nullopt; }

  // None for a model that runs only on the host.
  [[nodiscard]] virtual std::optional<DeviceRate> device_rate() const { return std::nullopt; }

  [[nodiscard]] virtual int ghosts() const = 0;

  // Adds to d(omega)/dt on the tile; `rate` has the flow's box, and its ghost layers do not matter. `spare` is work
  // space. Returns the fastest rate (1/s) at which the model damps any wave. Called from many threads at once.
  virtual double add_rate(const TileFlow& flow, Block& spare, Block& rate) const = 0;
};

}  // namespace wakeloom
