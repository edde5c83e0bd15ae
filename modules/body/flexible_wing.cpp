#include "modules/body/flexible_wing.hpp"

#include "framework/bodies/bladed.hpp"
#include "modules/body/runaway.hpp"

namespace wakeloom::modules::body {
namespace {

// A side's blade has x upwards and z along the span.
Frame side_axes(double sense) { return {.axes = {{{0, 0, 1}, {sense, 0, 0}, {0, sense, 0}}}}; }

}  // namespace

FlexibleWing::FlexibleWing(const Structure& structure, const BladeLayout& layout, const Vec3& position,
                           const Platform& platform, const Signal& incidence)
    : position_(position), platform_(platform), incidence_(incidence) {
  add_blade(layout, {{}, {0, 1, 0}, {1, 0, 0}, {0, 0, 1}}, 0, at_rest_);
  if (layout.edges.back().span > 0) add_side(structure, layout, 1);
  if (layout.edges.front().span < 0) add_side(structure, layout, -1);
}

void FlexibleWing::add_side(const Structure& structure, const BladeLayout& layout, double sense) {
  Side& side = sides_.emplace_back(Side{sense, structure.copy()});
  if (!side.structure) throw KeyError("structure", "this module cannot serve a wing; use flexible");
  Skeleton skeleton{.blades = 1, .sense = sense, .on_tower = false};
  Curve prebend;
  Curve sweep;
  for (Station edge : layout.edges) {
    prebend.add(edge.span, edge.prebend);
    sweep.add(edge.span, edge.sweep);
    edge.span *= sense;
    if (edge.span > 0) skeleton.line.push_back(edge);
  }
  if (skeleton.line.size() < layout.edges.size())
    skeleton.line.push_back({.prebend = prebend.at(0), .sweep = sweep.at(0)});
  std::ranges::sort(skeleton.line, {}, &Station::span);
  for (std::size_t point = 0; point <= 2 * at_rest_.panels; ++point) {
    const bool section = point < at_rest_.panels;
    const Vec3 place =
        section ? at_rest_.sections[point].position : at_rest_.edges[point - at_rest_.panels].quarter_chord;
    // The first side takes what lies at 0.
    if (sense * place.y < 0 || (place.y == 0 && sides_.size() > 1)) continue;
    side.points.push_back(point);
    skeleton.points.push_back(side_axes(sense).to_local(place));
    if (section) skeleton.loaded_points = ++side.sections;
  }
  if (side.sections == 0) throw KeyError("sections", "a flexible wing needs one on either side of y = 0; give more");
  under_key("structure", [&] { traits_ = side.structure->attach(skeleton, {}); });
  side.structure->place(drive(side, 0), side.posture);
  move_to(side, 0);
}

Drive FlexibleWing::drive(const Side& side, double time) const {
  Drive found{platform_.frame(time, position_), {}, {}, 0, {-1 * incidence_.motion(time)}};
  const Frame carried = found.foot;
  for (int axis = 0; axis < 3; ++axis) found.foot.axes[axis] = carried.to_world(side_axes(side.sense).axes[axis]);
  return found;
}

Pose FlexibleWing::part_of(const Pose& pose, const Side& side) {
  Pose part;
  part.panels = side.sections;
  for (const std::size_t section : std::span(side.points).first(side.sections))
    part.sections.push_back(pose.sections[section]);
  return part;
}

void FlexibleWing::attach(const BodySite& site, double aspect_ratio) {
  site_ = site;
  for (Side& side : sides_) {
    if (std::isfinite(traits_.longest_step))
      check_apparent_mass(part_of(at_rest_, side).sections, site.ambient.fluid, traits_.blade_mass);
    if (traits_.settles) settle(side, aspect_ratio);
    move_to(side, 0);
  }
  span_.add(sides_.front().response.cuts, 0, false);
}

// Each section gets the downwash that an elliptic wing would have at its lift.
void FlexibleWing::settle(Side& side, double aspect_ratio) {
  const Fluid& fluid = site_.ambient.fluid;
  const Drive start = drive(side, 0);
  SteadyAir air(fluid);
  Pose part;
  const auto update = [&] {
    side.structure->place(start, side.posture);
    Pose pose;
    bend(pose);
    part = part_of(pose, side);
    std::vector<Vec3> flow(side.sections);
    for (std::size_t index = 0; index < flow.size(); ++index) {
      const Section& section = part.sections[index];
      site_.inflow->velocity({&section.position, 1}, 0, {&flow[index], 1});
      const Vec3 onset = across(flow[index] - section.velocity, section.spanwise);
      const Coefficients polar =
          section.coefficients(std::atan2(dot(onset, section.normal), dot(onset, section.chordwise)),
                               norm(onset) * section.chord / std::max(fluid.kinematic_viscosity, 1e-30));
      flow[index] -=
          polar.lift / (pi * aspect_ratio + std::max(0.0, polar.lift_slope)) * cross(onset, section.nose_up());
    }
    air.fit(side.posture, part, flow);
  };
  if (side.structure->settle(start, air.loads(), update)) return air.start(side.posture, part, side.loads);
  side.structure->place(start, side.posture);
  site_.log->warn(site_.name + ".equilibrium",
                  site_.name + ": the wing has no static equilibrium, and starts undeflected; it may diverge");
}

void FlexibleWing::move_to(Side& side, double time) const {
  const int steps =
      time > time_ ? std::max(1, static_cast<int>(std::ceil((time - time_) / traits_.longest_step - 1e-6))) : 0;
  SampledLoads::Lags lags;
  // The last has no length, and gives the response at the end.
  for (int index = 0; index <= steps; ++index) {
    const double step = index < steps ? (time - time_) / steps : 0;
    const double start = index < steps ? time_ + index * step : time;
    const auto loads = [&](std::span<const SectionMotion> motions, std::span<SectionForce> forces) {
      lags = side.lags;
      side.loads.at(start + step / 2, step, motions, lags, forces);
    };
    try {
      side.structure->advance(start, step, drive(side, start + step / 2), loads, side.response);
      const Response::Tip& tip = side.response.tips.front();
      const bool sound = std::abs(tip.twist) < 1 && std::abs(tip.out_of_plane) < 5 * traits_.tip_limit;
      if (!sound)
        throw Diverged(
            fmt::format("a tip is bent by {:.3g} m and twisted by {:.3g} deg", tip.out_of_plane, tip.twist / degree));
    } catch (const Diverged& error) {
      throw runaway(site_.name, error.what(), *side.structure);
    }
    side.lags.swap(lags);
  }
}

void FlexibleWing::predict(double time) {
  for (Side& side : sides_) {
    saved_.clear();
    const SampledLoads::Lags lags = side.lags;
    Archive::saving(saved_)("", *side.structure);
    move_to(side, time);
    side.structure->place(drive(side, time), side.posture);
    Archive::restoring(saved_)("", *side.structure);
    side.lags = lags;
  }
}

void FlexibleWing::respond(double time, const Pose& pose, std::span<const Vec3> onset,
                           std::span<const SectionLoad> loads) {
  site_.log->timed("structure", [&] {
    for (Side& side : sides_) {
      // A side's sections follow each other.
      const std::size_t first = side.points.front();
      side.loads.add(time, side.posture, part_of(pose, side), onset.subspan(first, side.sections),
                     loads.subspan(first, side.sections), site_.ambient.fluid);
      move_to(side, time);
    }
  });
  time_ = time;
  span_.add(sides_.front().response.cuts, 0, false);
  if (std::abs(sides_.front().response.tips.front().out_of_plane) <= traits_.tip_limit) return;
  site_.log->warn(
      site_.name + ".structure",
      fmt::format("{}: a tip was deflected by over {:.3g} m, which is beyond a linear wing; use the structure beam",
                  site_.name, traits_.tip_limit));
}

void FlexibleWing::bend(Pose& pose) const {
  std::vector<Frame> frames(2 * at_rest_.panels + 1);
  for (const Side& side : sides_) {
    for (std::size_t index = 0; index < side.points.size(); ++index) {
      const Frame& own = side.posture.points[index];
      Frame& frame = frames[side.points[index]] = own;
      for (int axis = 0; axis < 3; ++axis)
        frame.axes[axis] = own.to_world(side_axes(side.sense).to_local(Frame{}.axes[axis]));
    }
  }
  add_bent_blade(at_rest_, frames, pose);
}

void FlexibleWing::add_totals(std::vector<Metric>& totals) const {
  const Response& response = sides_.front().response;
  totals.insert(totals.end(), {unwatched("tip_deflection", response.tips.front().out_of_plane),
                               unwatched("tip_twist", response.tips.front().twist / degree),
                               unwatched("root_moment", response.roots.front().out_of_plane)});
}

std::vector<BodyTable> FlexibleWing::tables() const {
  return traits_.exact ? std::vector{span_.table()} : std::vector<BodyTable>();
}

void FlexibleWing::keep(Archive& archive) {
  archive("time", time_)("span", span_);
  for (Side& side : sides_) {
    archive(side.sense > 0 ? "positive_side" : "negative_side", side);
    if (archive.restores()) side.structure->place(drive(side, time_), side.posture);
  }
}

}  // namespace wakeloom::modules::body
