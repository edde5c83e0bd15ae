#include "framework/parameters/module.hpp"
#include "modules/vortex/tube.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct RingParams : TubeParams {
  double radius{};
  CoilWaveParams perturbation;

  void declare(Schema& schema) {
    schema.add("radius", radius, {.unit = Unit::length, .range = positive, .help = "To the middle of the core."});
    TubeParams::declare(schema);
    schema.add_group("perturbation", perturbation, "Waves in the core's path; mode m has m of them around the ring.");
  }
};

class Ring final : public Vortex {
 public:
  explicit Ring(const RingParams& params) : params_(params), coil_(params, params.radius, 0, params.perturbation, 1) {}

  [[nodiscard]] Bounds bounds() const override {
    return around_circle(params_.position, coil_.axis(), params_.radius, coil_.reach());
  }
  [[nodiscard]] double core_radius() const override { return params_.core_radius; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (std::size_t index = 0; index < points.size(); ++index) vorticity[index] += coil_.vorticity(points[index], 0);
  }

 private:
  RingParams params_;
  Coil coil_;
};

}  // namespace

Module ring() { return describe<Vortex, Ring, RingParams>("ring", "A vortex ring with a Gaussian core."); }

}  // namespace wakeloom::modules::vortex
