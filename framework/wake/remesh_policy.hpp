#pragma once

#include "framework/wake/velocity_method.hpp"

namespace wakeloom {

// What the particles have been through since they were made.
struct ParticleAge {
  int steps = 0;
  double time = 0;    // s
  double strain = 0;  // the integral over time of the largest velocity gradient

  void keep(Archive& archive) {
    archive("steps", steps);
    archive("time", time);
    archive("strain", strain);
  }
};

// Decides after each step whether to remesh. A wake in which a coupling has a source does so without asking.
class RemeshPolicy : public Stateful {
 public:
  [[nodiscard]] virtual bool due(const ParticleAge& age) = 0;
};

// When filaments become particles.
enum class Handover : std::uint8_t { at_remeshing, at_each_step };

// Follows the keys remesh_interval and remesh_strain. `params` must outlive it.
std::unique_ptr<RemeshPolicy> remeshing_when_needed(const ParticleParams& params, const WakeContext& context,
                                                    Handover handover);

}  // namespace wakeloom
