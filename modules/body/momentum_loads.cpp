#include "modules/body/momentum_loads.hpp"

#include "framework/blades/annulus.hpp"
#include "modules/body/steady_air.hpp"

namespace wakeloom::modules::body {

double MomentumRotor::straight_torque(std::span<const Section> sections, double wind, double speed, double pitch,
                                      double pitch_perturbation) const {
  const auto count = static_cast<double>(blades);
  const double hub = layout.edges.front().span;
  const double tip = layout.edges.back().span;
  double torque = 0;
  for (std::size_t index = 0; index < layout.panels.size(); ++index) {
    Section section = sections[index];
    const double radius = section.span;
    section.delay = stall_delay.at({count, radius, tip, section.chord, speed * tip, wind});
    const Annulus annulus{
        .section = section,
        .side = 1,
        .reynolds_number = std::hypot(wind, speed * radius) * section.chord / fluid.kinematic_viscosity,
        .local_pitch = layout.panels[index].control.twist + pitch,
        .solidity = count * section.chord / (2 * pi * radius),
        .speed_ratio = speed * radius / wind,
        .tip_exponent = count / 2 * (tip - radius) / radius,
        .hub_exponent = count / 2 * (radius - hub) / hub,
        .drag_factor = 1};
    const auto phi = section.chord > 0 ? annulus.inflow_angle() : std::nullopt;
    if (!phi) continue;
    const Coefficients polar = section.coefficients(
        std::remainder(*phi - annulus.local_pitch - pitch_perturbation, 2 * pi), annulus.reynolds_number);
    torque += count * fluid.density / 2 * square(wind * (1 - annulus.at(*phi).axial_induction) / std::sin(*phi)) *
              section.chord * section.width * radius * (polar.lift * std::sin(*phi) - polar.drag * std::cos(*phi));
  }
  return torque;
}

// One blade points up from the origin, and the wind blows along x.
RotorLoads MomentumRotor::as_built(double cone, double sense, double wind, double speed, double pitch) const {
  const Vec3 shaft{1, 0, 0};
  const double tip = layout.edges.back().span;
  Pose pose;
  pose.clear({{}, shaft, tip, 0});
  add_blade(layout, {{}, {-std::sin(cone), 0, std::cos(cone)}, {0, sense, 0}, {std::cos(cone), 0, std::sin(cone)}},
            pitch, pose);
  pose.blades = blades;
  const auto count = static_cast<double>(blades);
  for (Section& section : pose.sections) {
    section.spin = sense * speed * shaft;
    section.velocity = cross(section.spin, section.position);
    section.axial = shaft;
    section.tangential = {0, -sense, 0};
    section.delay = stall_delay.at({count, section.span, tip, section.chord, speed * tip, wind});
  }
  std::vector flows(pose.sections.size(), wind * shaft);
  add_momentum_induction(pose, fluid, flows);
  RotorLoads loads;
  for (std::size_t index = 0; index < flows.size(); ++index) {
    const Section& section = pose.sections[index];
    const double along = dot(flows[index] - section.velocity, section.chordwise);
    const double normal = dot(flows[index] - section.velocity, section.normal);
    const double flow = std::hypot(along, normal);
    // A coned section pitches as it turns, and its lift follows the flow at three quarters of its chord.
    const double pitching = dot(cross(section.spin, section.chord / 2 * section.chordwise), section.normal);
    const Coefficients polar =
        section.coefficients(std::atan2(normal - pitching, along), flow * section.chord / fluid.kinematic_viscosity);
    const Vec3 force = count * fluid.density / 2 * flow * section.chord * section.width *
                       ((polar.lift * along + polar.drag * normal) * section.normal +
                        (polar.drag * along - polar.lift * normal) * section.chordwise);
    loads.thrust += force.x;
    loads.torque += sense * cross(section.position, force).x;
  }
  return loads;
}

}  // namespace wakeloom::modules::body
