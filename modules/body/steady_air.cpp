#include "modules/body/steady_air.hpp"

#include <fmt/format.h>
#include "framework/blades/annulus.hpp"
#include "framework/core/errors.hpp"

namespace wakeloom::modules::body {

void SteadyAir::fit(const Posture& posture, const Pose& pose, std::span<const Vec3> flow) {
  constexpr std::size_t most_groups = 6;
  blades_ = posture.blades.size();
  groups_ = std::min(most_groups, pose.panels);
  strips_.clear();
  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    const Frame& blade = posture.blades[index / pose.panels];
    Section section = pose.sections[index];
    for (Vec3* axis : {&section.chordwise, &section.normal, &section.spanwise}) *axis = blade.to_local(*axis);
    Strip& strip = strips_.emplace_back(
        Strip{section, posture.sections[index], blade.to_local(flow[index]), section.nose_up().z > 0 ? 1.0 : -1.0});
    const Loaded fitted = load(strip, strip.motion);
    strip.speed = fitted.speed;
    strip.angle_of_attack = fitted.angle_of_attack;
    strip.attached_slope = std::clamp(fitted.lift_slope, 0.0, 7.0);
    strip.group = index * groups_ / pose.panels;
  }
}

// The terms in the pitch rate are Theodorsen's (1935).
SteadyAir::Loaded SteadyAir::load(const Strip& strip, const SectionMotion& motion, double lag) const {
  const Section& section = strip.section;
  const Vec3 relative = strip.flow - motion.velocity;
  const double along = dot(relative, section.chordwise);
  const double through = dot(relative, section.normal);
  const double speed = std::hypot(along, through);
  if (speed < 1e-6 || section.chord == 0) return {};
  const double half_chord = section.chord / 2;
  const double pitching = strip.nose_up * (motion.rate - strip.motion.rate) * half_chord / speed;
  const double angle = std::atan2(through, along) + strip.nose_up * (motion.angle - strip.motion.angle) + pitching;
  const Coefficients polar = section.coefficients(std::remainder(angle, 2 * pi),
                                                  speed * section.chord / std::max(fluid_.kinematic_viscosity, 1e-30));
  const double lift = polar.lift - strip.attached_slope * lag + pi * pitching;
  const double scale = fluid_.density * speed * half_chord * section.width;
  return {{scale * (lift * (along * section.normal - through * section.chordwise) +
                    polar.drag * (along * section.chordwise + through * section.normal)),
           strip.nose_up * scale * speed * section.chord * (polar.moment - pi / 2 * pitching)},
          speed,
          angle,
          polar.lift_slope};
}

AirLoads SteadyAir::loads() const {
  return [this](std::span<const SectionMotion> motions, std::span<SectionForce> forces) {
    for (std::size_t index = 0; index < strips_.size(); ++index)
      forces[index] = load(strips_[index], motions[index]).load;
  };
}

// A group's two states follow its mean angle of attack, weighted by the lift's slope, as in SampledLoads.
LinearAirLoads SteadyAir::lagging_loads() const {
  const auto at = [this](std::span<const SectionMotion> motions, std::span<const double> states,
                         std::span<SectionForce> forces, std::span<double> rates) {
    struct Sums {
      double weight = 1e-30;
      double angle = 0;
      double travel = 0;  // half chords per second
    };
    std::vector<Sums> groups(blades_ * groups_);
    for (std::size_t index = 0; index < strips_.size(); ++index) {
      const Strip& strip = strips_[index];
      if (strip.speed == 0) continue;
      // Without any slope the states must still decay.
      const double weight =
          (strip.attached_slope + 1e-3) * square(strip.speed) * strip.section.chord * strip.section.width;
      Sums& sums = groups[strip.group];
      sums.weight += weight;
      sums.angle +=
          weight * std::remainder(load(strip, motions[index]).angle_of_attack - strip.angle_of_attack, 2 * pi);
      sums.travel += weight * strip.speed / (strip.section.chord / 2);
    }
    std::vector<double> lags(groups.size());
    for (std::size_t state = 0; state < states.size(); ++state) {
      const Sums& sums = groups[state / 2];
      const auto& [share, decay] = wagner_terms[state % 2];
      const double gap = sums.angle / sums.weight - states[state];
      rates[state] = decay * std::max(1e-3, sums.travel / sums.weight) * gap;
      lags[state / 2] += share * gap;
    }
    for (std::size_t index = 0; index < strips_.size(); ++index)
      forces[index] = load(strips_[index], motions[index], lags[strips_[index].group]).load;
  };
  return {2 * groups_, at};
}

void SteadyAir::start(const Posture& posture, const Pose& pose, SampledLoads& sampled) const {
  std::vector<Vec3> onset;
  std::vector<SectionLoad> found;
  for (std::size_t index = 0; index < strips_.size(); ++index) {
    const Strip& strip = strips_[index];
    const Frame& blade = posture.blades[index / pose.panels];
    const SectionForce steady = load(strip, strip.motion).load;
    onset.push_back(blade.to_world(strip.flow - strip.motion.velocity));
    found.push_back({.angle_of_attack = strip.angle_of_attack,
                     .force = blade.to_world(steady.force) / strip.section.width,
                     .moment = strip.nose_up * steady.moment / strip.section.width});
  }
  for (const double time : {-1.0, 0.0}) sampled.add(time, posture, pose, onset, found, fluid_);
}

// As in the wake bem, the induction fades in from a tip-speed ratio of 1 to 2.
void add_momentum_induction(const Pose& pose, const Fluid& fluid, std::span<Vec3> wind) {
  for (std::size_t index = 0; index < wind.size(); ++index) {
    const Section& section = pose.sections[index];
    const AnnulusAxes axes(section, pose.volume);
    const double axial = dot(wind[index] - section.velocity, axes.downwind);
    const double tangential = dot(wind[index] - section.velocity, axes.backwards);
    const double tip_speed = std::abs(dot(section.spin, pose.volume.axis)) * pose.volume.radius;
    if (section.chord == 0 || axial < 1e-4 * tip_speed || tangential == 0 || tip_speed <= norm(wind[index])) continue;
    const Annulus annulus = Annulus::of(pose, index, axial, tangential, fluid.kinematic_viscosity);
    const auto phi = annulus.inflow_angle();
    if (!phi) continue;
    const double through = axial * (1 - annulus.at(*phi).axial_induction);
    wind[index] += std::min(1.0, tip_speed / norm(wind[index]) - 1) *
                   ((through - axial) * axes.downwind + (through / std::tan(*phi) - tangential) * axes.backwards);
  }
}

void check_apparent_mass(std::span<const Section> sections, const Fluid& fluid, double mass) {
  double carried = 0;
  for (const Section& section : sections) carried += fluid.density * pi / 4 * square(section.chord) * section.width;
  if (carried <= 0.5 * mass) return;
  throw KeyError(
      "structure",
      fmt::format(
          "each blade carries {:.3g} kg of the fluid along, and weighs {:.3g} kg; the structure knows neither that nor "
          "buoyancy, so use rigid",
          carried, mass));
}

}  // namespace wakeloom::modules::body
