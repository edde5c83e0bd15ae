// A wake as a plugin: particle_mesh with a remeshing policy of its own.
//
// Each remeshing smooths the vorticity a little, and hands the near wake over to the particles. Normally that happens
// when it is needed, at any azimuth. Here it happens at fixed azimuths, so it repeats with the rotor, and adds no other
// frequency to the spectra of the loads.
#include "framework/parameters/plugin.hpp"
#include "framework/wake/particle_wake.hpp"

namespace {

using namespace wakeloom;

struct Params : MeshParams {
  std::optional<double> period;

  void declare(Schema& schema) {
    MeshParams::declare(schema);
    schema.add("period", period,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "Between remeshings. auto is 30 deg of the first rotor."});
  }
};

double period_in(const Scene& scene, std::optional<double> given) {
  if (given) return *given;
  for (const WakeSource& body : scene.bodies) {
    if (const auto revolution = body.traits->revolution) return *revolution / 12;
  }
  throw KeyError("wake.period", "there is no rotor to take it from; give a time");
}

// All ranks see the same clock and age, so all decide alike.
class AtFixedPhases final : public RemeshPolicy {
 public:
  AtFixedPhases(const Scene& scene, double period, std::unique_ptr<RemeshPolicy> when_needed)
      : scene_(scene), period_(period), when_needed_(std::move(when_needed)) {}

  [[nodiscard]] bool due(const ParticleAge& age) override {
    const Clock& clock = *scene_.clock;
    const auto periods = [&](double time) { return std::floor(time / period_ + 1e-6); };
    if (periods(clock.time) > periods(clock.time - clock.length)) return true;
    // Accuracy comes before the phase.
    if (!when_needed_->due(age)) return false;
    scene_.log->warn("wake.period", "the particles had to be remeshed between two phases; shorten wake.period");
    return true;
  }

  // Whatever a part remembers from step to step goes into the checkpoints.
  void keep(Archive& archive) override { archive("when_needed", *when_needed_); }

 private:
  const Scene& scene_;
  double period_;  // s
  std::unique_ptr<RemeshPolicy> when_needed_;
};

// The velocity method, the outflow and the back end stay those of particle_mesh, and can be replaced in the same way.
WakeParts parts_for(const Params& params) {
  WakeParts parts = particle_mesh_parts(params);
  parts.levels.count = params.levels.count.value_or(1);
  parts.remeshing = [when_needed = parts.remeshing, period = params.period](const WakeContext& context) {
    if (context.nesting != nullptr) throw KeyError("wake.levels", "levels remesh whenever they exchange; remove this");
    if (std::ranges::any_of(context.couplings, &Coupling::has_source))
      throw KeyError("wake.type",
                     "an actuator remeshes at every step, so there is no phase to lock; use particle_mesh");
    return std::make_unique<AtFixedPhases>(context.scene, period_in(context.scene, period), when_needed(context));
  };
  return parts;
}

class PhaseLocked final : public ParticleWake {
 public:
  explicit PhaseLocked(const Params& params) : ParticleWake(parts_for(params)) {}
};

}  // namespace

WAKELOOM_PLUGIN(describe<Wake, PhaseLocked, Params>("phase_locked", "particle_mesh, remeshed at fixed azimuths."));
