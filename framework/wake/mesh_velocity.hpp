#pragma once

#include "framework/wake/velocity_method.hpp"

namespace wakeloom {

// The vortex-in-cell method (Cottet and Koumoutsakos 2000): velocity, stretching and diffusion all come from the
// level's mesh. `params` must outlive it. Throws KeyError.
std::unique_ptr<VelocityMethod> mesh_velocity(const MeshParams& params, const WakeContext& context);

}  // namespace wakeloom
