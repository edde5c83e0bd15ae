#pragma once

#include "framework/wake/patch.hpp"

namespace wakeloom {

// The flow of several patches, which are listed by level with the coarsest first. All must outlive it.
std::unique_ptr<FlowField> nested_flow_field(const ParticleParams& params, const Scene& scene,
                                             std::deque<Patch>& patches);

}  // namespace wakeloom
