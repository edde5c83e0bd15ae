#pragma once

#include "framework/wake/velocity_method.hpp"

namespace wakeloom {

// The vortex-in-cell method (Cottet and Koumoutsakos 2000): velocity, stretching and diffusion all come from the
// level's mesh. `params` must outlive it. Throws KeyError.
std::unique_ptr<VelocityMethod> mesh_velocity(const MeshParams& params, const WakeContext& context);

// The solver of the key `poisson` on a level, carried out by its back end if that can. Throws KeyError.
std::unique_ptr<PoissonSolver> level_solver(const MeshParams& params, MeshLevel& level);

}  // namespace wakeloom
