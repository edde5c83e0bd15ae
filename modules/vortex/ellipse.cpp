#include "framework/parameters/module.hpp"
#include "modules/vortex/tube.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct EllipseParams {
  double major{};
  double minor{};
  double vorticity{};
  double edge{};
  double angle{};
  Vec3 position;
  Vec3 axis;

  void declare(Schema& schema) {
    schema.add("major", major, {.unit = Unit::length, .range = positive, .help = "The longer semi-axis."});
    schema.add("minor", minor, {.unit = Unit::length, .range = positive, .help = "The shorter semi-axis."});
    schema.add("vorticity", vorticity, {.unit = Unit::vorticity, .help = "Inside."});
    schema.add(
        "edge", edge,
        {.default_value = "0",
         .range = {0, 1},
         .help = "The vorticity falls smoothly from 1 - edge to 1 + edge times the ellipse. 0 is Kirchhoff's vortex."});
    schema.add("angle", angle,
               {.default_value = "0 deg",
                .unit = Unit::angle,
                .help = "Of the major axis: from x for an axis along z, from y for x, and from z for y."});
    schema.add("position", position, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "The centre."});
    schema.add("axis", axis, {.default_value = "[0, 0, 1]", .help = "The direction of the vorticity."});
  }
};

// Kirchhoff's (1876) elliptic vortex of uniform vorticity, with a smooth edge.
class Ellipse final : public Vortex {
 public:
  explicit Ellipse(const EllipseParams& params)
      : params_(params),
        axis_(unit_axis(params.axis)),
        major_(rotated(perpendicular(axis_), axis_, params.angle)),
        bounds_(endless_bounds(params.position, axis_, (1 + params.edge) * params.major)) {
    if (params.minor > params.major) throw KeyError("minor", "must not exceed major");
  }

  [[nodiscard]] Bounds bounds() const override { return bounds_; }
  [[nodiscard]] double core_radius() const override { return params_.minor / 4; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (std::size_t index = 0; index < points.size(); ++index) {
      const Vec3 arm = points[index] - params_.position;
      const double beyond =
          std::hypot(dot(arm, major_) / params_.major, dot(arm, cross(axis_, major_)) / params_.minor) - 1;
      if (beyond >= params_.edge) continue;
      const double share = beyond <= -params_.edge ? 1 : (1 - std::sin(pi / 2 * beyond / params_.edge)) / 2;
      vorticity[index] += share * params_.vorticity * axis_;
    }
  }

 private:
  EllipseParams params_;
  Vec3 axis_;
  Vec3 major_;  // its direction
  Bounds bounds_;
};

}  // namespace

Module ellipse() {
  return describe<Vortex, Ellipse, EllipseParams>(
      "ellipse", "An endless elliptical patch of vorticity, for a flat or periodic axis.");
}

}  // namespace wakeloom::modules::vortex
