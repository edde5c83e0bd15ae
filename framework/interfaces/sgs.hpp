#pragma once

#include <cstdint>
#include <optional>

#include "framework/fields/block.hpp"
#include "framework/interfaces/cost.hpp"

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

// A model's exact form on the mesh, as data that any back end can carry out.
struct SubGridOperation {
  enum class Form : std::uint8_t {
    none,
    eddy_diffusion,  // as `add_eddy_diffusion`, with G the filter [1/4 1/2 1/4] along each axis
    bilaplacian      // -L(nu / h^2 L(omega)), with L the seven-point Laplacian in cells
  };
  Form form = Form::none;
  EddyViscosity viscosity{};
};

// The effect of the scales that the mesh does not resolve.
class SubGridModel {
 public:
  static constexpr const char* kind = "sgs";
  virtual ~SubGridModel() = default;

  // None for a model that needs a mesh.
  [[nodiscard]] virtual std::optional<EddyViscosity> eddy_viscosity() const { return std::nullopt; }

  // What `add_rate` does. A model that gives none is host code.
  [[nodiscard]] virtual std::optional<SubGridOperation> operation() const { return std::nullopt; }

  // For each cell of the wake. The default grows with the block that a tile and its ghost layers fill.
  [[nodiscard]] virtual Cost cost() const { return {.core_seconds = 4e-9 * cube(1 + ghosts() / 8.0)}; }

  // C in a uniform viscosity C Delta sqrt(F2), which stands for the inflow's eddies that the mesh lacks. F2 is the
  // inflow's structure function over Delta = 2 cells. 0 for a model whose own viscosity already acts on long waves.
  [[nodiscard]] virtual double ambient_constant() const { return 0; }

  [[nodiscard]] virtual int ghosts() const = 0;

  // Adds to d(omega)/dt on the tile; `rate` has the flow's box, and its ghost layers do not matter. `spare` is work
  // space. Returns the fastest rate (1/s) at which the model damps any wave. Called from many threads at once.
  virtual double add_rate(const TileFlow& flow, Block& spare, Block& rate) const = 0;
};

}  // namespace wakeloom
