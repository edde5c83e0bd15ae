#include "modules/body/disc_model.hpp"

#include "framework/interfaces/coupling.hpp"

namespace wakeloom::modules::body {
namespace {

// Momentum theory ends here, at an induction factor of 0.4.
constexpr double momentum_limit = 0.96;

// Buhl's (2005) parabola takes over from momentum theory.
double induction_factor(double ct) {
  return ct <= momentum_limit ? (1 - std::sqrt(1 - ct)) / 2 : (2 + std::sqrt(126 * ct - 108)) / 14;
}

// Ct' of Calaf, Meneveau and Meyers (2010): on the flow through the disc.
double local_coefficient(double ct) {
  const double factor = induction_factor(std::min(ct, momentum_limit));
  return 4 * factor / (1 - factor);
}

// The flow through a yawed disc, over the free wind along its shaft (Heck, Johlas and Howland 2023).
double through_share(double local, double yaw) {
  const double loading = local * square(std::cos(yaw));
  double share = 4 / (4 + loading);
  for (int pass = 0; pass < 6; ++pass) share = 4 / (4 + loading * (1 + square(share * std::sin(yaw)) / 4));
  return share;
}

}  // namespace

ModelTraits DiscModel::traits() const {
  return {.follows_polars = false,
          .body_force = [this](const CouplingSite& site) { return couple_thrust(site, *this, sharpness_); },
          .azimuthal_average = true,
          .uses_polars = false};
}

// Each ring is a stream tube under the force that the mesh sees there.
double DiscModel::smeared_induction(double ct) const {
  double sum = 0;
  for (const double share : sharpness_) sum += induction_factor(share * ct);
  return sum / disc_rings;
}

bool DiscModel::solve(const BladeFlow& flow, Loading& /*loading*/) {
  const auto axes = disc_axes(flow.pose);
  Vec3 onset;
  Vec3 through;
  for (std::size_t point = 0; point < flow.onset.size(); ++point) {
    onset += flow.onset[point] / static_cast<double>(flow.onset.size());
    through += (flow.onset[point] + flow.induction.base[point]) / static_cast<double>(flow.onset.size());
  }
  for (std::size_t axis = 0; axis < 3; ++axis) loads_.flow[axis] = dot(through, axes[axis]);

  const double radius = flow.pose.volume.radius;
  const double area = pi * square(radius);
  const double cosine = std::max(std::cos(yaw_), 0.1);
  const double normal_wind = std::max(0.0, loads_.flow[0] + loads_.induction);
  const double density_factor = this->density_factor(flow.fluid.density);
  const TurbineCurve& curve = settings_.curve;

  // The curve is read at the wind which would give a disc without yaw the same flow.
  double equivalent = normal_wind;
  double local = 0;
  for (int pass = 0; pass < 4; ++pass) {
    local = local_coefficient(curve.ct_at(density_factor * equivalent));
    equivalent = normal_wind * through_share(local, yaw_) / through_share(local, 0);
  }
  const double ct = curve.ct_at(density_factor * equivalent);
  const double available = curve.power_at(density_factor * equivalent);
  local = local_coefficient(ct);

  // Pitch and a limit of the power scale Ct'. The loads then change as in momentum theory.
  const auto flow_ratio = [&](double scale) { return through_share(scale * local, yaw_) / through_share(local, yaw_); };
  const auto power_at = [&](double scale) { return available * scale * cube(flow_ratio(scale)); };
  double scale = std::max(0.0, 1 - settings_.pitch_gain * set_points_.pitch);
  if (power_at(scale) > set_points_.power) {
    double low = 0;
    for (int halving = 0; halving < 40; ++halving)
      (power_at((low + scale) / 2) > set_points_.power ? scale : low) = (low + scale) / 2;
  }
  loads_.power = std::min(power_at(scale), std::ranges::max(curve.power.values));
  loads_.thrust = flow.fluid.density / 2 * area * ct * square(equivalent) * scale * square(flow_ratio(scale));
  loads_.wind = normal_wind / cosine;
  loads_.unwaked = curve.power_at(density_factor * norm(across(onset, axes[2])));
  loads_.up_slope = -settings_.pitch_gain * set_points_.top_pitch;
  loads_.left_slope = -settings_.pitch_gain * set_points_.left_pitch;

  // The induction follows the thrust as the wake grows. That of a vortex cylinder is 63 % there at a length of 0.8 R,
  // on its axis, and the wake's front travels at about 0.6 of the wind.
  const double factor = 1 - through_share(scale * local, yaw_);
  const double unyawed_ct = 4 * factor * (1 - factor) * std::max(1.0, ct / momentum_limit);
  const double steady = normal_wind * smeared_induction(unyawed_ct);
  loads_.induction -=
      std::expm1(-flow.step * std::max(loads_.wind, norm(onset)) / (1.4 * radius)) * (steady - loads_.induction);
  return true;
}

}  // namespace wakeloom::modules::body
