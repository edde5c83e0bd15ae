#include "framework/core/errors.hpp"
#include "framework/interfaces/vortex.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct Params {
  double radius{};
  double core_radius{};
  double circulation{};
  Vec3 position;
  Vec3 axis;

  void declare(Schema& schema) {
    schema.add("radius", radius, {.unit = Unit::length, .range = positive, .help = "To the middle of the core."});
    schema.add("core_radius", core_radius,
               {.unit = Unit::length, .range = positive, .help = "Where the vorticity has fallen to 1/e of its peak."});
    schema.add("circulation", circulation,
               {.unit = Unit::circulation, .help = "If it is positive, the ring travels along its axis."});
    schema.add("position", position, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "The centre."});
    schema.add("axis", axis, {.default_value = "[1, 0, 0]", .help = "A direction, of any length."});
  }
};

// omega = circulation / (pi delta^2) exp(-s^2 / delta^2), at a distance s from the middle of the core.
class Ring final : public Vortex {
 public:
  explicit Ring(const Params& params) : params_(params) {
    if (norm(params.axis) == 0) throw KeyError("axis", "must not be zero");
    if (params.core_radius >= params.radius) throw KeyError("core_radius", "must be less than the radius");
    params_.axis = normalised(params.axis);
  }

  [[nodiscard]] Bounds bounds() const override {
    Vec3 reach;
    for (int axis = 0; axis < 3; ++axis) {
      reach[axis] =
          params_.radius * std::sqrt(std::max(0.0, 1 - square(params_.axis[axis]))) + cut * params_.core_radius;
    }
    return {params_.position - reach, params_.position + reach};
  }

  [[nodiscard]] double core_radius() const override { return params_.core_radius; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    const double peak = params_.circulation / (pi * square(params_.core_radius));
    for (std::size_t index = 0; index < points.size(); ++index) {
      const Vec3 arm = points[index] - params_.position;
      const Vec3 around = cross(params_.axis, arm);
      const double distance = norm(around);
      const double exponent =
          (square(distance - params_.radius) + square(dot(arm, params_.axis))) / square(params_.core_radius);
      const bool on_axis = distance < 1e-9 * params_.radius;
      if (exponent < square(cut) && !on_axis) vorticity[index] += peak * std::exp(-exponent) / distance * around;
    }
  }

 private:
  static constexpr double cut = 3.7;  // core radii; a millionth of the circulation lies beyond

  Params params_;
};

}  // namespace

Module ring() { return describe<Vortex, Ring, Params>("ring", "A vortex ring with a Gaussian core."); }

}  // namespace wakeloom::modules::vortex
