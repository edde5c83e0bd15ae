#pragma once

#include "framework/wake/mesh_level.hpp"

namespace wakeloom {

// The least that a cell of a mesh takes, even without a particle.
inline constexpr double least_bytes_per_cell = 22.5 * sizeof(Real);

// How large a wake of particles will grow, by an estimate before the run.
struct WakeExtent {
  PoissonSize size;
  double cells_along_x = 0;
  double peak_vorticity = 0;  // 1/s, of the initial vortices, as a mean over the run
};

WakeExtent estimate_extent(const ParticleParams& params, const Scene& scene, const Layout& layout, double duration);

// From the cost of one evaluation on so many cells. Throws KeyError if the wake does not fit in memory.
WakeCost estimate_cost(const ParticleParams& params, const Scene& scene, const MeshLevel& level,
                       const WakeExtent& extent, double cells, const Cost& evaluation);

// Throws KeyError if the scene's memory cannot hold a mesh whose finest cells have this size (m).
void check_mesh_memory(const ParticleParams& params, const Scene& scene, double cell_size, const WakeCost& cost);

}  // namespace wakeloom
