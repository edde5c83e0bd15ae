#include "framework/parameters/module.hpp"
#include "modules/vortex/tube.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct LineWaveParams : WaveParams {
  std::optional<double> wavelength;
  std::optional<Vec3> direction;

  void declare(Schema& schema) {
    WaveParams::declare(schema);
    schema.add("wavelength", wavelength,
               {.default_value = "none", .unit = Unit::length, .range = positive, .help = "Of mode 1."});
    schema.add(
        "direction", direction,
        {.default_value = "auto", .help = "Of the displacement. auto is y for a line along x, z for y, and x for z."});
  }
};

struct LineParams : TubeParams {
  LineWaveParams perturbation;

  void declare(Schema& schema) {
    TubeParams::declare(schema);
    schema.add_group("perturbation", perturbation, "Waves in the core's path.");
  }
};

class Line final : public Vortex {
 public:
  explicit Line(const LineParams& params)
      : params_(params),
        axis_(unit_axis(params.axis)),
        sideways_(across(params.perturbation.direction.value_or(perpendicular(axis_)), axis_)),
        wavenumber_(2 * pi / params.perturbation.wavelength.value_or(infinity)),
        perturbation_(params.perturbation),
        bounds_(
            endless_bounds(params.position, axis_, TubeParams::cutoff * params.core_radius + perturbation_.reach())) {
    if (perturbation_.reach() > 0 && wavenumber_ == 0)
      throw KeyError("perturbation.wavelength", "missing; give that of mode 1");
    if (norm(sideways_) == 0) throw KeyError("perturbation.direction", "must not lie along the line");
    sideways_ = normalised(sideways_);
  }

  [[nodiscard]] Bounds bounds() const override { return bounds_; }
  [[nodiscard]] double core_radius() const override { return params_.core_radius; }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (std::size_t index = 0; index < points.size(); ++index) {
      const Vec3 arm = points[index] - params_.position;
      const Perturbation::Displacement displacement = perturbation_.at(wavenumber_ * dot(arm, axis_));
      const Vec3 offset = across(arm, axis_) - displacement.value * sideways_;
      vorticity[index] +=
          params_.vorticity(dot(offset, offset)) * (axis_ + wavenumber_ * displacement.slope * sideways_);
    }
  }

 private:
  LineParams params_;
  Vec3 axis_;
  Vec3 sideways_;
  double wavenumber_;  // rad/m
  Perturbation perturbation_;
  Bounds bounds_;
};

}  // namespace

Module line() {
  return describe<Vortex, Line, LineParams>(
      "line", "An endless straight vortex with a Gaussian core, for a periodic or flat axis.");
}

}  // namespace wakeloom::modules::vortex
