#include "modules/lifting_body/actuator/far_wake_correction.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

// How much a loading (m^2/s^2, force over area and density) slows a wind (m/s) at the disc. From an induction of 0.4 on
// this is Buhl's (2005) curve.
double axial_induced_velocity(double loading, double wind) {
  if (loading <= 0.48 * square(wind)) return wind / 2 - std::sqrt(square(wind) / 4 - loading / 2);
  return wind / 7 + std::sqrt(9. / 7 * loading - 27. / 49 * square(wind));
}

}  // namespace

FarWakeCorrection::FarWakeCorrection(const WakeSource& rotor, double width, double density)
    : panels_(rotor.pose->panels) {
  const auto sections = std::span(rotor.pose->sections).first(panels_);
  const auto radius_of = [&](const Section& section) {
    return norm(across(section.position - rotor.traits->volume.centre, rotor.traits->volume.axis));
  };
  const int angles = 16 + static_cast<int>(2 * pi * rotor.traits->volume.radius / width);
  for (const Section& section : sections) {
    const double radius = radius_of(section);
    per_area_.push_back(static_cast<double>(rotor.pose->blades) / (2 * pi * radius * density));
    for (const Section& other : sections) {
      const double other_radius = radius_of(other);
      double sum = 0;
      for (int step = 0; step < angles; ++step) {
        const double squared =
            square(radius) + square(other_radius) - 2 * radius * other_radius * std::cos(pi * (step + 0.5) / angles);
        sum += std::exp(-squared / square(width)) / angles;
      }
      weights_.push_back(2 * other_radius * other.width / square(width) * sum);
    }
  }
}

double FarWakeCorrection::smoothed(std::span<const double> values, std::size_t section) const {
  const std::size_t panel = section % panels_;
  double sum = 0;
  for (std::size_t other = 0; other < panels_; ++other)
    sum += weights_[panel * panels_ + other] * values[section - panel + other];
  return sum;
}

void FarWakeCorrection::add(const Vec3& axis, std::span<const Vec3> forces, std::span<const Vec3> flows,
                            std::span<Vec3> induced) const {
  double through = 0;
  for (const Vec3& flow : flows) through += dot(flow, axis);
  const Vec3 downstream = through < 0 ? -axis : axis;
  std::vector<double> loadings(forces.size());
  for (std::size_t index = 0; index < forces.size(); ++index)
    loadings[index] = per_area_[index % panels_] * dot(forces[index], downstream);

  // The rotor may stand in another's wake, so its wind is inferred from the flow through it.
  double wind = 0;
  double weight = 0;
  for (std::size_t index = 0; index < forces.size(); ++index) {
    const double loading = smoothed(loadings, index);
    const double speed = std::max({norm(flows[index]), std::sqrt(std::abs(loading) / 2), 1e-6});
    wind += std::abs(loading) * (speed + loading / (2 * speed));
    weight += std::abs(loading);
  }
  if (weight == 0) return;
  wind /= weight;

  std::vector<double> induced_velocities(forces.size());
  std::ranges::transform(loadings, induced_velocities.begin(),
                         [&](double loading) { return axial_induced_velocity(loading, wind); });
  for (std::size_t index = 0; index < forces.size(); ++index) {
    induced[index] -=
        (smoothed(induced_velocities, index) - axial_induced_velocity(smoothed(loadings, index), wind)) * downstream;
  }
}

}  // namespace wakeloom::modules::lifting_body
