#pragma once

#include "framework/wake/velocity_method.hpp"

namespace wakeloom {

// A level's flow as the outputs see it. The arguments must outlive it.
std::unique_ptr<FlowField> particle_flow_field(const ParticleParams& params, const WakeContext& context,
                                               VelocityMethod& method);

}  // namespace wakeloom
