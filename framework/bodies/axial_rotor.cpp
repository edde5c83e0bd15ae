#include "framework/bodies/axial_rotor.hpp"
#include <fmt/format.h>

namespace wakeloom {

void AxialRotorParams::declare(Schema& schema, bool from_file) {
  const auto help = [&](const char* text, const char* otherwise) {
    return fmt::format("{} auto is {}{}.", text, from_file ? "the turbine file's, or " : "", otherwise);
  };
  schema.add_group("blade", blade, "The shape and airfoils of each blade.");
  schema.add("blades", blades,
             {.default_value = "auto", .range = {1, 24}, .help = help("The number of blades.", from_file ? "3" : "2")});
  schema.add("hub_radius", hub_radius,
             {.default_value = "none",
              .unit = Unit::length,
              .range = not_negative,
              .help = "Added to spans that a file measures from the root (AeroDyn). A table's r needs none."});
  schema.add(
      "blade_lengths", blade_lengths,
      {.default_value = "[]",
       .range = {0.1, 2},
       .help = "Each blade's tip radius over the file's. The blade stretches from its root, and keeps its chords."});
  turning.declare(schema, "Of blade 1 at the start; at 0 it points up.");
  add_angle(schema, "pitch", pitch, 180, "Of all blades, positive to feather.");
  add_angle(schema, "pitch_offsets", pitch_offsets, 180, "Added to the pitch of each blade.", "[]");
  add_angle(schema, "yaw", yaw, 360, "Of the shaft, positive about +z.");
  add_angle(schema, "tilt", tilt, 90, help("Raises the upwind end of the shaft.", "0").c_str(), "auto");
  add_angle(schema, "cone", cone, 45, help("Moves the tips upwind.", "0").c_str(), "auto");
  schema.add("rotation", rotation,
             {.default_value = "clockwise", .words = {"clockwise", "counterclockwise"}, .help = "Seen from upwind."});
  schema.add_slot("stall_delay", stall_delay, {.default_value = "none", .help = "What rotation does to the polars."});
  schema.add_slot("tip_correction", tip_correction,
                  {.default_value = "none", .help = "Scales the forces near the tip."});
  schema.without_effect(
      {"stall_delay"}, [this] { return model && !model->traits().uses_polars && !model->traits().needs_outlines; },
      "with a model that does not use the polars");
  BladedParams::declare(schema, from_file ? "The hub's centre at the start. auto is hub_height above the origin."
                                          : "The hub's centre at the start. auto is the origin.");
}

AxialRotor::AxialRotor(const AxialRotorParams& params, Turbine turbine, bool propeller)
    : params_(params),
      side_(propeller ? -1 : 1),
      sense_(params.rotation == "clockwise" ? 1 : -1),
      cone_(params.cone.value_or(turbine.cone.value_or(0))),
      hub_(params.position.value_or(Vec3{0, 0, turbine.hub_height.value_or(0)})) {
  const auto yawed = [&](const Vec3& direction) { return rotated(direction, {0, 0, 1}, params.yaw.at(0)); };
  const double tilt = params.tilt.value_or(turbine.tilt.value_or(0));
  shaft_ = yawed(rotated({1, 0, 0}, {0, 1, 0}, tilt));
  up_ = yawed(rotated({0, 0, 1}, {0, 1, 0}, tilt));
  foot_ = hub_ + yawed({turbine.overhang.value_or(0), 0, -turbine.hub_height.value_or(0)});
  traits_.foot = foot_;
  lay_out_blades(turbine);
  traits_.turns = traits_.axial = true;
  traits_.diameter = 2 * turbine.blade.stations.back().span;
  traits_.warnings = turbine.blade.warnings;
  traits_.revolution = params.turning.revolution();
  traits_.propels = propeller;
  traits_.towing = params.platform.towing(traits_.diameter);
  traits_.steady = params.turning.speed.constant() && params.pitch.constant() && params.yaw.constant() &&
                   params.platform.steady() && std::ranges::all_of(params.pitch_offsets, &Signal::constant);
  measure();
}

void AxialRotor::move_to(const Vec3& foot, double yaw) {
  const auto turned = [angle = yaw - params_.yaw.at(0)](const Vec3& vector) {
    return rotated(vector, {0, 0, 1}, angle);
  };
  hub_ = foot + turned(hub_ - foot_);
  shaft_ = turned(shaft_);
  up_ = turned(up_);
  traits_.foot = foot_ = foot;
  params_.yaw.table.values = {yaw};
  measure();
}

void AxialRotor::lay_out_blades(Turbine& turbine) {
  Blade& blade = turbine.blade;
  const auto respan = [](Blade& changed, const auto& map) {
    for (Station& station : changed.stations) station.span = map(station.span);
    for (AirfoilStation& airfoil : changed.airfoils) airfoil.span = map(airfoil.span);
  };
  const double first_span = blade.stations.front().span;
  if (blade.measured_from_root) {
    const auto hub_radius = params_.hub_radius ? params_.hub_radius : turbine.hub_radius;
    if (!hub_radius)
      throw KeyError("hub_radius", "missing; the blade file measures from the root, so give the root's radius");
    respan(blade, [radius = *hub_radius](double span) { return span + radius; });
  } else if (params_.hub_radius) {
    throw KeyError("hub_radius", "has no effect, since this blade's r is measured from the axis; remove it");
  }
  const double root = blade.stations.front().span;
  const double tip = blade.stations.back().span;
  const double shift = root - first_span;
  if (root < 0) throw KeyError("blade.file", "a rotor's r must not be negative");
  for (Station& station : blade.stations) {
    station.twist *= side_;
    station.prebend *= side_;
  }
  const auto blades = static_cast<std::size_t>(params_.blades.value_or(turbine.blades.value_or(side_ > 0 ? 3 : 2)));
  if (blades < 1 || blades > 24)
    throw KeyError("blades", fmt::format("the turbine's file has {}; give from 1 to 24", blades));
  for (const auto& [key, count] :
       {std::pair{"blade_lengths", params_.blade_lengths.size()}, {"pitch_offsets", params_.pitch_offsets.size()}}) {
    if (count != 0 && count != blades)
      throw KeyError(key, fmt::format("needs a value for each of the {} blades", blades));
  }
  params_.blade_lengths.resize(blades, 1);
  params_.pitch_offsets.resize(blades);
  if ((!turbine.other_blades.empty() && turbine.other_blades.size() + 1 != blades) ||
      (!turbine.cones.empty() && turbine.cones.size() != blades))
    throw KeyError("blades",
                   "the file's blades differ from each other; remove this key, or give blade.file and cone too");
  cones_ = turbine.cones;
  cones_.resize(blades, cone_);
  for (const double share : params_.blade_lengths) {
    if (share * tip <= root) throw KeyError("blade_lengths", "a tip would lie within its root; lengthen it");
    Blade own = blade;
    if (!layouts_.empty() && !turbine.other_blades.empty()) {
      own = turbine.other_blades[layouts_.size() - 1];
      respan(own, [&](double span) { return span + shift; });
    }
    if (share != 1)
      respan(own, [&](double span) { return root + (span - root) * (share * tip - root) / (tip - root); });
    if (layouts_.empty()) blade_ = own;
    layouts_.push_back(lay_out(own, params_.sections));
    if (layouts_.back().panels.size() != layouts_.front().panels.size())
      throw KeyError("sections", "the blades' files have different numbers of stations; give a number");
  }
}

// The swept radius, which cone and prebend shorten, is also that of the coefficients' reference area.
void AxialRotor::measure() {
  Pose pose;
  add_blades(0, pose);
  double upwind = infinity;
  double downwind = -infinity;
  double radius = 0;
  for (const Edge& edge : pose.edges) {
    const Vec3 arm = edge.quarter_chord - hub_;
    upwind = std::min(upwind, dot(arm, shaft_));
    downwind = std::max(downwind, dot(arm, shaft_));
    radius = std::max(radius, norm(across(arm, shaft_)));
  }
  volume_ = {hub_ + (upwind + downwind) / 2 * shaft_, shaft_, radius, (downwind - upwind) / 2};
  place_rigidly(0, pose);
  traits_.volume = pose.volume;
  traits_.hub = hub_of(pose);
}

double AxialRotor::longest_step(const Ambient& ambient) const {
  // A disc has no blade passages to resolve. Its 100 degrees sample the azimuth evenly for two, three or four blades.
  const bool disc = params_.model->traits().azimuthal_average;
  double step = std::min({(disc ? 10 : 1) * params_.turning.longest_step(),
                          traits_.diameter / (disc ? 8 : 16) / norm(ambient.wind), params_.pitch.longest_step(),
                          params_.yaw.longest_step(), params_.platform.longest_step()});
  for (const Signal& offset : params_.pitch_offsets) step = std::min(step, offset.longest_step());
  return step;
}

void AxialRotor::check(const Ambient& ambient) const {
  params_.turning.check_tip(volume_.radius, ambient.fluid);
  if (params_.tip_correction->needs_wind() && norm(ambient.wind) == 0) {
    throw KeyError("tip_correction", "depends on the tip-speed ratio, and there is no wind; remove it");
  }
}

void AxialRotor::add_blades(double time, Pose& pose) const {
  const Vec3 axis = sense_ * shaft_;
  const Vec3 spin = params_.turning.speed.at(time) * axis;
  const double azimuth = params_.turning.angle(time);
  for (std::size_t blade = 0; blade < layouts_.size(); ++blade) {
    const double cosine = std::cos(cones_[blade]);
    const double sine = std::sin(cones_[blade]);
    const Vec3 radial =
        rotated(up_, axis, azimuth + 2 * pi * static_cast<double>(blade) / static_cast<double>(layouts_.size()));
    const Vec3 forward = cross(axis, radial);
    const Coordinate offset = params_.pitch_offset(blade, time, params_.turning.motion(time), sense_);
    add_blade(layouts_[blade],
              {hub_, cosine * radial - sine * shaft_, -forward, side_ * (cosine * shaft_ + sine * radial)},
              side_ * (params_.pitch.at(time) + offset.value), pose, side_ * (params_.pitch.rate(time) + offset.rate));
    for (Section& section : std::span(pose.sections).last(pose.panels)) {
      section.spin += spin;
      section.velocity += cross(spin, section.position - hub_);
      section.axial = side_ * shaft_;
      section.tangential = side_ * forward;
    }
  }
}

RotorStation AxialRotor::station(double time, const Ambient& ambient, const Pose& pose, std::size_t section) const {
  const double tip = layouts_[section / pose.panels].edges.back().span;
  return {static_cast<double>(pose.blades), pose.sections[section].span,      tip,
          pose.sections[section].chord,     setting(time).azimuth.rate * tip, norm(ambient.wind)};
}

void AxialRotor::delay_stall(double time, const Ambient& ambient, Pose& pose) const {
  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    pose.sections[index].delay = params_.stall_delay->at(station(time, ambient, pose, index));
  }
}

void AxialRotor::place(double time, const Ambient& ambient, Pose& pose) const {
  place_rigidly(time, pose);
  delay_stall(time, ambient, pose);
}

// The nacelle yaws about the tower's axis.
void AxialRotor::place_rigidly(double time, Pose& pose) const {
  pose.clear(volume_);
  pose.own_axes = true;
  pose.foot = foot_;
  add_blades(time, pose);
  const RigidMotion yawing{.centre = foot_,
                           .rotation = {0, 0, params_.yaw_at(time).value - params_.yaw.at(0)},
                           .angular_velocity = {0, 0, params_.yaw_at(time).rate}};
  if (yawing.rotation.z != 0 || yawing.angular_velocity.z != 0) move(yawing, pose);
  params_.platform.carry(time, pose);
}

void AxialRotor::correct(double time, const Ambient& ambient, const Pose& pose, std::span<SectionLoad> loads) const {
  for (std::size_t index = 0; index < loads.size(); ++index) {
    const Section& section = pose.sections[index];
    SectionLoad& load = loads[index];
    const Vec3 flow =
        std::cos(load.angle_of_attack) * section.chordwise + std::sin(load.angle_of_attack) * section.normal;
    const auto [axial, tangential] =
        params_.tip_correction->at(station(time, ambient, pose, index), std::abs(dot(flow, section.axial)));
    load.force += (axial - 1) * dot(load.force, section.axial) * section.axial +
                  (tangential - 1) * dot(load.force, section.tangential) * section.tangential;
  }
}

void AxialRotor::total_loads(double time, const Ambient& /*ambient*/, const Pose& pose,
                             std::span<const SectionLoad> loads, std::vector<Metric>& totals) const {
  const Vec3& shaft = pose.volume.axis;
  const auto [force, moment] = resultant_about(hub_of(pose), pose, loads);
  const Vec3 left = norm(cross(pose.up, shaft)) > 1e-9 ? normalised(cross(pose.up, shaft)) : perpendicular(shaft);
  const RotorSetting now = setting(time);
  totals = Turning::totals(now.azimuth, side_ * dot(force, shaft), side_ * sense_ * dot(moment, shaft));
  totals.insert(totals.end(), {unwatched("pitch", now.pitch / degree), unwatched("yaw", now.yaw / degree),
                               unwatched("tilt_moment", dot(moment, left)),
                               unwatched("yaw_moment", dot(moment, cross(shaft, left)))});
}

}  // namespace wakeloom
