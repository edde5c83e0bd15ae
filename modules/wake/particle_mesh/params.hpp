#pragma once

#include "framework/core/errors.hpp"
#include "modules/wake/particles/params.hpp"

namespace wakeloom::modules::wake {

struct MeshParams : ParticleParams {
  std::shared_ptr<Poisson> poisson;

  void declare(Schema& schema) {
    ParticleParams::declare(schema, {24, "gaussian", "rk3", "conservative"});
    schema.add_slot("poisson", poisson, {.default_value = "hockney", .help = "Finds the velocity from the vorticity."});
    schema.add("difference_order", difference_order,
               {.default_value = "4",
                .range = {.min = 2, .max = 8, .even = true},
                .help = "Of the finite differences for stretching, viscosity and divergence."});
  }

  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Grid& mesh, const Boundaries& faces) const {
    try {
      return poisson->solver(*kernel, mesh.cell_size, faces);
    } catch (const InputError& error) {
      throw KeyError("wake.poisson", error.what());
    }
  }
};

}  // namespace wakeloom::modules::wake
