#include "framework/wake/force_projector.hpp"
#include "modules/body/disc_model.hpp"

namespace wakeloom::modules::body {
namespace {

// The share of a wave (rad per cell) that passes from a force to the velocity which a point samples.
double mesh_response(const ParticleParams& params, std::span<const double> smearing, double wavenumber) {
  double smeared = 0;
  for (std::size_t node = 0; node < smearing.size(); ++node)
    smeared += smearing[node] *
               std::cos(wavenumber * (static_cast<double>(node) - static_cast<double>(smearing.size() - 1) / 2));
  const Weights weights = params.mapping->weights();
  constexpr int fractions = 8;
  double mapped = 0;
  for (int part = 0; part < fractions; ++part) {
    const double fraction = (part + 0.5) / fractions;
    for (int node = 0; node < weights.width; ++node)
      mapped +=
          weights.at(node, fraction) * std::cos(wavenumber * (node + 1 - weights.width / 2.0 - fraction)) / fractions;
  }
  const Kernel& kernel = *params.kernel;
  double kept = 0;
  if (const auto spectrum = kernel.spectrum({wavenumber, 0, 0})) {
    kept = *spectrum * square(wavenumber);
  } else {
    constexpr double step = 0.1;  // core radii
    for (int part = 0; part < 100; ++part) {
      const double rho = (part + 0.5) * step;
      const double phase = wavenumber * kernel.smoothing() * rho;
      kept += kernel.at(rho).vorticity * square(rho) * std::sin(phase) / phase * step;
    }
  }
  return smeared * square(mapped) * kept;
}

// A disc's thrust, spread over its area.
class ThrustCoupling final : public Coupling {
 public:
  ThrustCoupling(const CouplingSite& site, const DiscModel& model)
      : scene_(site.scene),
        layout_(site.layout),
        pose_(*site.body.pose),
        model_(model),
        projector_(site, *model.settings().projection, model.settings().smearing) {}

  // The disc's even force through the mesh's filter, by a Hankel transform.
  void find_sharpness(const ParticleParams& params, std::span<double> sharpness) const {
    const double radius = pose_.volume.radius / layout_.grid.cell_size;
    const int waves = 32 + static_cast<int>(8 * radius);
    std::ranges::fill(sharpness, 0);
    for (int wave = 0; wave < waves; ++wave) {
      const double wavenumber = pi * (wave + 0.5) / waves;
      const double weight = pi / waves * radius * std::cyl_bessel_j(1, wavenumber * radius) *
                            mesh_response(params, projector_.weights(), wavenumber);
      for (std::size_t ring = 0; ring < sharpness.size(); ++ring)
        sharpness[ring] += weight * std::cyl_bessel_j(0, wavenumber * radius * ring_radius(ring));
    }
  }

  void complete_induction(std::span<const Vec3> /*points*/, Induction& induction) override {
    induction.influence.clear();
  }
  void shed(const Loading& /*loading*/) override { loads_ = model_.loads(); }

  [[nodiscard]] bool has_source() const override { return true; }
  [[nodiscard]] Box reach() const override { return projector_.reach(); }

  // Each part of the impulse is carried on by the flow for the rest of the step.
  [[nodiscard]] const Particles* source_of_step() override {
    const auto [axis, left, up] = disc_axes(pose_);
    const double radius = pose_.volume.radius;
    const Vec3 travel = scene_.clock->length * (loads_.flow[0] * axis + loads_.flow[1] * left + loads_.flow[2] * up);
    const int parts = parts_of(norm(travel), projector_.spacing());
    const int rings = parts_of(radius, projector_.spacing());
    points_.clear();
    for (int ring = 0; ring < rings && loads_.thrust != 0; ++ring) {
      // This radius keeps the ring's moment of area.
      const double share = std::sqrt((square(ring) + square(ring + 1)) / 2.0) / rings;
      const int around = 4 * parts_of(pi / 2 * share * radius, projector_.spacing());
      const double force = loads_.thrust * (2 * ring + 1) / square(rings) / (around * parts);
      for (int turn = 0; turn < around; ++turn) {
        const double y = share * std::cos(2 * pi * (turn + 0.5) / around);
        const double z = share * std::sin(2 * pi * (turn + 0.5) / around);
        const Vec3 place = pose_.volume.centre - layout_.grid.origin + radius * (y * left + z * up);
        for (int part = 0; part < parts; ++part) {
          points_.push_back({place + (part + 0.5) / parts * travel,
                             force * (1 + loads_.left_slope * y + loads_.up_slope * z) * axis});
        }
      }
    }
    return points_.empty() ? &none_ : &projector_.project(points_);
  }

  void keep(Archive& archive) override { archive("loads", loads_); }

 private:
  const Scene& scene_;
  const Layout& layout_;
  const Pose& pose_;
  const DiscModel& model_;
  ForceProjector projector_;
  DiscModel::Loads loads_;
  std::vector<PointForce> points_;
  Particles none_;
};

}  // namespace

std::unique_ptr<Coupling> couple_thrust(const CouplingSite& site, const DiscModel& model, std::span<double> sharpness) {
  auto coupling = std::make_unique<ThrustCoupling>(site, model);
  coupling->find_sharpness(site.params, sharpness);
  return coupling;
}

}  // namespace wakeloom::modules::body
