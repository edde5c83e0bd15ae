#include "framework/blades/pose.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace wakeloom {
namespace {

// Feathering turns the trailing edge towards the suction side.
BladeFrame feathered(const BladeFrame& frame, double angle) {
  return {frame.origin, frame.spanwise, std::cos(angle) * frame.chordwise + std::sin(angle) * frame.normal,
          std::cos(angle) * frame.normal - std::sin(angle) * frame.chordwise};
}

}  // namespace

// The delay fades out from 25 to 45 degrees above zero lift, where no vortex stays on the blade any more.
Coefficients Section::coefficients(double angle_of_attack, double reynolds_number) const {
  Coefficients steady = polar->at(angle_of_attack, reynolds_number);
  if (delay.lift == 0 && delay.drag == 0) return steady;
  const AttachedFlow attached = polar->attached(reynolds_number);
  const double beyond = angle_of_attack - attached.zero_lift_angle;
  if (beyond <= 0 || attached.lift_slope == 0) return steady;
  const double share = std::clamp((45 * degree - beyond) / (20 * degree), 0.0, 1.0);
  steady.lift = std::lerp(steady.lift, attached.lift(angle_of_attack), share * delay.lift);
  steady.lift_slope = std::lerp(steady.lift_slope, attached.lift_slope, share * delay.lift);
  steady.drag = std::lerp(steady.drag, attached.zero_lift_drag, share * delay.drag);
  return steady;
}

void Pose::keep(Archive& archive) {
  archive("edges", edges)("sections", std::span(sections))("surface", surface)("swept_volume", volume);
  archive("velocity", velocity)("tower_foot", foot)("tower_axis", up);
}

void add_blade(const BladeLayout& layout, const BladeFrame& frame, double pitch, Pose& pose, double pitch_rate) {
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
    section.spin = pitch_rate * cross(frame.chordwise, frame.normal);
    section.velocity = cross(section.spin, section.position - frame.origin);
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

void add_bent_blade(const Pose& at_rest, std::span<const Frame> frames, Pose& pose) {
  const std::size_t first = pose.edges.size();
  for (std::size_t index = 0; index <= at_rest.panels; ++index) {
    const Edge& edge = at_rest.edges[index];
    const Frame& frame = frames[at_rest.panels + index];
    pose.edges.push_back(
        {frame.origin, frame.origin + frame.to_world(edge.trailing_edge - edge.quarter_chord), edge.chord});
  }
  for (std::size_t index = 0; index < at_rest.panels; ++index) {
    Section& section = pose.sections.emplace_back(at_rest.sections[index]);
    const Vec3 inner = pose.edges[first + index].quarter_chord;
    const Vec3 outer = pose.edges[first + index + 1].quarter_chord;
    section.position = lerp(inner, outer, norm(section.position - at_rest.edges[index].quarter_chord) / section.width);
    section.velocity = frames[index].velocity;
    section.spin = frames[index].spin;
    section.spanwise = normalised(outer - inner);
    section.normal = normalised(across(frames[index].to_world(section.normal), section.spanwise));
    section.chordwise =
        normalised(across(across(frames[index].to_world(section.chordwise), section.spanwise), section.normal));
    section.width = norm(outer - inner);
  }
  ++pose.blades;
  pose.panels = at_rest.panels;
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
  for (Section& section : std::span(pose.sections).first(pose.own_axes ? pose.sections.size() : 0)) {
    turn(section.axial);
    turn(section.tangential);
  }
  Surface& surface = pose.surface;
  for (std::size_t point = 0; point < surface.points.size() && pose.sections.empty(); ++point) {
    turn(surface.velocities[point]);
    surface.velocities[point] += motion.velocity + cross(motion.angular_velocity, carry(surface.points[point]));
  }
  for (Vec3* vector : {&pose.volume.axis, &pose.velocity, &pose.up}) turn(*vector);
  pose.velocity += motion.velocity + cross(motion.angular_velocity, carry(pose.volume.centre));
  carry(pose.foot);
}

bool turns_about_shaft(const Pose& pose) {
  if (pose.blades == 0) return false;
  const Section& section = pose.sections.front();
  return pose.own_axes && std::abs(dot(section.axial, pose.volume.axis)) > 0.999 &&
         dot(section.spin, pose.volume.axis) != 0;
}

void lay_lifting_lines(Pose& pose) {
  if (pose.blades == 0) return;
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
