#include "modules/body/sampled_loads.hpp"

#include <algorithm>

namespace wakeloom::modules::body {

void SampledLoads::add(double time, const Posture& posture, const Pose& pose, std::span<const Vec3> onset,
                       std::span<const SectionLoad> loads, const Fluid& fluid) {
  older_.swap(newer_);
  newer_.resize(loads.size());
  tangents_.resize(loads.size());
  for (std::size_t index = 0; index < loads.size(); ++index) {
    const Section& section = pose.sections[index];
    const SectionLoad& load = loads[index];
    const Frame& blade = posture.blades[index / pose.panels];
    const double nose_up = dot(section.nose_up(), blade.axes[2]) > 0 ? 1 : -1;
    newer_[index] = {posture.sections[index],
                     {section.width * blade.to_local(load.force), nose_up * section.width * load.moment},
                     section.position};
    const double speed = std::max(1e-6, norm(across(onset[pose.ring(index, 0)], section.spanwise)));
    const double angle = load.angle_of_attack;
    // The negative damping of stall is left to the wake's steps, which include dynamic stall.
    const double slope = std::clamp(
        section.coefficients(angle, speed * section.chord / std::max(fluid.kinematic_viscosity, 1e-30)).lift_slope, 0.0,
        7.0);
    tangents_[index] = {blade.to_local(std::cos(angle) * section.chordwise + std::sin(angle) * section.normal),
                        blade.to_local(std::cos(angle) * section.normal - std::sin(angle) * section.chordwise),
                        speed,
                        nose_up,
                        section.chord / 2,
                        fluid.density / 2 * square(speed) * section.chord * section.width * slope,
                        fluid.density * pi * square(section.chord / 2) * section.width};
  }
  times_ = {times_[1], time};
  if (older_.empty()) older_ = newer_;
}

void SampledLoads::sample_gusts(const Inflow& inflow, const Posture& posture) {
  if (inflow.steady() || older_.back().position == Vec3{}) return;
  const std::size_t count = newer_.size();
  gusts_.resize((gust_intervals + 1) * count);
  points_.resize(count);
  background_.resize(count);
  for (std::size_t instant = 0; instant <= gust_intervals; ++instant) {
    const double fraction = static_cast<double>(instant) / gust_intervals;
    const double time = std::lerp(times_[0], times_[1], fraction);
    for (std::size_t index = 0; index < count; ++index)
      points_[index] = lerp(older_[index].position, newer_[index].position, fraction);
    const auto gusts = std::span(gusts_).subspan(instant * count, count);
    inflow.velocity(points_, time, gusts);
    inflow.background(points_, time, background_);
    for (std::size_t index = 0; index < count; ++index) gusts[index] -= background_[index];
  }
  for (std::size_t index = 0; index < count; ++index) {
    const Frame& blade = posture.blades[index * posture.blades.size() / count];
    const Vec3 first = gusts_[index];
    const Vec3 last = gusts_[gust_intervals * count + index];
    for (std::size_t instant = 0; instant <= gust_intervals; ++instant) {
      Vec3& gust = gusts_[instant * count + index];
      gust = blade.to_local(gust - lerp(first, last, static_cast<double>(instant) / gust_intervals));
    }
  }
}

Vec3 SampledLoads::gust_at(std::size_t section, double fraction) const {
  if (gusts_.empty()) return {};
  const double position = std::clamp(fraction, 0.0, 1.0) * gust_intervals;
  const std::size_t instant = std::min(gust_intervals - 1, static_cast<std::size_t>(position));
  const std::size_t first = instant * newer_.size() + section;
  return lerp(gusts_[first], gusts_[first + newer_.size()], position - static_cast<double>(instant));
}

void SampledLoads::at(double time, double step, std::span<const SectionMotion> motions, Lags& lags,
                      std::span<SectionForce> forces) const {
  if (newer_.empty()) return static_cast<void>(std::ranges::fill(forces, SectionForce{}));
  lags.resize(motions.size());
  const double fraction = (time - times_[0]) / (times_[1] - times_[0]);
  for (std::size_t index = 0; index < motions.size(); ++index) {
    const SectionMotion& first = older_[index].motion;
    const SectionMotion& second = newer_[index].motion;
    const SectionForce& first_load = older_[index].load;
    const SectionForce& second_load = newer_[index].load;
    const auto between = [&](double from, double to) { return from + fraction * (to - from); };
    const Tangent& tangent = tangents_[index];
    const Vec3 gust =
        (lerp(first.velocity, second.velocity, fraction) - motions[index].velocity + gust_at(index, fraction)) /
        tangent.speed;
    const double angle = tangent.nose_up * (motions[index].angle - between(first.angle, second.angle));
    const double rate = tangent.nose_up * (motions[index].rate - between(first.rate, second.rate));
    const double inflow_angle = dot(gust, tangent.lifting);
    const double pressure_ratio = 1 + 2 * dot(gust, tangent.along);
    const Vec3 force = lerp(first_load.force, second_load.force, fraction);
    // Theodorsen's (1935) terms in the pitch rate, and Wagner's function. Without that lag, torsional flutter sets in
    // too early.
    const double pitching = tangent.apparent_mass * tangent.speed * rate;
    const double angle_of_attack = inflow_angle + angle + rate * tangent.half_chord / tangent.speed;
    const auto deficiency = [&](std::size_t term) {
      const auto& [share, decay] = wagner_terms[term];
      double& lagged = lags[index][term];
      const double travel = decay * step * tangent.speed / (tangent.half_chord + 1e-30);
      const double gap = (angle_of_attack - lagged) / (1 + travel / 2);
      lagged += travel * gap;
      return share * gap;
    };
    const double effective_angle_of_attack = angle_of_attack - deficiency(0) - deficiency(1);
    const double lift =
        tangent.lift_slope * effective_angle_of_attack + pitching + inflow_angle * dot(force, tangent.along);
    forces[index] = {
        pressure_ratio * force + lift * tangent.lifting - inflow_angle * dot(force, tangent.lifting) * tangent.along,
        pressure_ratio * between(first_load.moment, second_load.moment) -
            tangent.nose_up * tangent.half_chord * pitching};
  }
}

}  // namespace wakeloom::modules::body
