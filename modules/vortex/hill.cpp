#include "framework/parameters/module.hpp"
#include "modules/vortex/tube.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct HillParams {
  double radius{};
  double speed{};
  Vec3 position;
  Vec3 axis;

  void declare(Schema& schema) {
    schema.add("radius", radius, {.unit = Unit::length, .range = positive, .help = "Of the sphere."});
    schema.add("speed", speed, {.unit = Unit::speed, .help = "At which it travels along its axis."});
    schema.add("position", position, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "The centre."});
    schema.add("axis", axis, {.default_value = "[1, 0, 0]", .help = "A direction, of any length."});
  }
};

// Within the sphere, omega = 15 U r / (2 a^2) around the axis, at a distance r from it (Hill 1894).
class Hill final : public Vortex {
 public:
  explicit Hill(const HillParams& params) : params_(params), axis_(unit_axis(params.axis)) {}

  [[nodiscard]] Bounds bounds() const override { return around_circle(params_.position, axis_, 0, params_.radius); }
  [[nodiscard]] double core_radius() const override { return params_.radius / 4; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    const double slope = 7.5 * params_.speed / square(params_.radius);
    for (std::size_t index = 0; index < points.size(); ++index) {
      const Vec3 arm = points[index] - params_.position;
      if (norm(arm) < params_.radius) vorticity[index] += slope * cross(axis_, arm);
    }
  }

 private:
  HillParams params_;
  Vec3 axis_;
};

}  // namespace

Module hill() { return describe<Vortex, Hill, HillParams>("hill", "Hill's spherical vortex."); }

}  // namespace wakeloom::modules::vortex
