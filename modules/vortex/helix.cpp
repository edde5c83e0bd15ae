#include "framework/parameters/module.hpp"
#include "modules/vortex/tube.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct HelixWaveParams : CoilWaveParams {
  int turns{};

  void declare(Schema& schema) {
    CoilWaveParams::declare(schema);
    schema.add(
        "turns", turns,
        {.default_value = "2", .range = {1, 1000}, .help = "The length of mode 1. With 2, neighbouring turns pair."});
  }
};

struct HelixParams : TubeParams {
  double radius{};
  double pitch{};
  int count{};
  HelixWaveParams perturbation;

  void declare(Schema& schema) {
    schema.add("radius", radius, {.unit = Unit::length, .range = positive, .help = "To the middle of the core."});
    schema.add("pitch", pitch,
               {.unit = Unit::length, .help = "The advance in a turn; negative for a left-handed helix."});
    schema.add(
        "count", count,
        {.default_value = "1", .range = {1, 100}, .help = "Of helices, evenly spaced like a rotor's tip vortices."});
    TubeParams::declare(schema);
    schema.add_group("perturbation", perturbation, "Waves in the core's path, the same on each helix.");
  }
};

class Helix final : public Vortex {
 public:
  explicit Helix(const HelixParams& params)
      : params_(params),
        coil_(params, params.radius, params.pitch, params.perturbation, params.perturbation.turns),
        bounds_(endless_bounds(params.position, coil_.axis(), params.radius + coil_.reach())) {
    if (std::abs(params.pitch) < params.core_radius / 10) {
      throw KeyError("pitch", "must be at least a tenth of the core radius, of either sign");
    }
  }

  [[nodiscard]] Bounds bounds() const override { return bounds_; }
  [[nodiscard]] double core_radius() const override { return params_.core_radius; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (int helix = 0; helix < params_.count; ++helix) {
      const double phase = 2 * pi * helix / params_.count;
      for (std::size_t index = 0; index < points.size(); ++index)
        vorticity[index] += coil_.vorticity(points[index], phase);
    }
  }

 private:
  HelixParams params_;
  Coil coil_;
  Bounds bounds_;
};

}  // namespace

Module helix() {
  return describe<Vortex, Helix, HelixParams>("helix", "Endless helices with Gaussian cores, for a periodic axis.");
}

}  // namespace wakeloom::modules::vortex
