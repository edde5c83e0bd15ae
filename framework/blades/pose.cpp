#include "framework/blades/pose.hpp"

#include <algorithm>
#include <span>

namespace wakeloom {
namespace {

// Feathering turns the trailing edge towards the suction side.
BladeFrame feathered(const BladeFrame& frame, double angle) {
  return {frame.origin, frame.spanwise, std::cos(angle) * frame.chordwise + std::sin(angle) * frame.normal,
          std::cos(angle) * frame.normal - std::sin(angle) * frame.chordwise};
}

}  // namespace

void add_blade(const BladeLayout& layout, const BladeFrame& frame, double pitch, Pose& pose) {
  const BladeFrame pitched = feathered(frame, pitch);
  const std::size_t first = pose.edges.size();
  for (const Station& edge : layout.edges) {
    const Vec3 quarter_chord =
        frame.origin + edge.span * frame.spanwise + edge.prebend * pitched.normal + edge.sweep * pitched.chordwise;
    pose.edges.push_back(
        {quarter_chord, quarter_chord + 0.75 * edge.chord * feathered(pitched, edge.twist).chordwise, edge.chord});
  }
  for (std::size_t index = 0; index < layout.panels.size(); ++index) {
    const Panel& panel = layout.panels[index];
    const Vec3 inner = pose.edges[first + index].quarter_chord;
    const Vec3 outer = pose.edges[first + index + 1].quarter_chord;
    BladeFrame bent;
    bent.spanwise = normalised(outer - inner);
    bent.normal = normalised(across(pitched.normal, bent.spanwise));
    bent.chordwise = normalised(across(across(pitched.chordwise, bent.spanwise), bent.normal));
    const BladeFrame twisted = feathered(bent, panel.control.twist);
    Section& section = pose.sections.emplace_back();
    section.position = lerp(inner, outer, panel.fraction);
    section.chordwise = twisted.chordwise;
    section.normal = twisted.normal;
    section.spanwise = twisted.spanwise;
    section.span = panel.control.span;
    section.chord = panel.control.chord;
    section.width = norm(outer - inner);
    section.polar = &panel.polar;
  }
  ++pose.blades;
  pose.panels = layout.panels.size();
}

void move(const RigidMotion& motion, Pose& pose) {
  const double angle = norm(motion.rotation);
  const auto turn = [&](Vec3& vector) {
    vector = angle == 0 ? vector : rotated(vector, motion.rotation / angle, angle);
  };
  const auto carry = [&](Vec3& point) {
    Vec3 arm = point - motion.centre;
    turn(arm);
    point = motion.centre + motion.displacement + arm;
    return arm;
  };
  for (Edge& edge : pose.edges) {
    carry(edge.quarter_chord);
    carry(edge.trailing_edge);
  }
  for (Section& section : pose.sections) {
    for (Vec3* vector : {&section.velocity, &section.spin, &section.chordwise, &section.normal, &section.spanwise})
      turn(*vector);
    section.velocity += motion.velocity + cross(motion.angular_velocity, carry(section.position));
    section.spin += motion.angular_velocity;
  }
}

void lay_lifting_lines(Pose& pose) {
  Surface& surface = pose.surface;
  surface.rows = 1;
  surface.corners.clear();
  for (std::size_t blade = 0; blade < pose.blades; ++blade) {
    for (const auto line : {&Edge::quarter_chord, &Edge::trailing_edge}) {
      for (const Edge& edge : std::span(pose.edges_of(blade * pose.panels), pose.panels + 1))
        surface.corners.push_back(edge.*line);
    }
  }
  surface.points.resize(pose.sections.size());
  surface.velocities.resize(pose.sections.size());
  std::ranges::transform(pose.sections, surface.points.begin(), &Section::position);
  std::ranges::transform(pose.sections, surface.velocities.begin(), &Section::velocity);
}

}  // namespace wakeloom
