#include "framework/bodies/bladed.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::body {
namespace {

struct CrossFlowBlade {
  std::optional<double> span;
  std::optional<double> chord;
  std::optional<double> end_radius;
  SingleAirfoil airfoil;
  BladeFile table;

  void declare(Schema& schema) {
    const auto length = [&](const char* name, std::optional<double>& value, const char* help) {
      schema.add(name, value, {.default_value = "none", .unit = Unit::length, .range = positive, .help = help});
    };
    length("span", span, "Along the axis, without a file.");
    length("chord", chord, "Without a file.");
    length("end_radius", end_radius, "Bends the blade into a parabola with this radius at its ends.");
    airfoil.declare(schema);
    table.declare(schema);
  }
};

struct Struts {
  int count{};
  double chord{};
  double drag_coefficient{};
  double thickness{};

  void declare(Schema& schema) {
    schema.add("count", count, {.default_value = "0", .range = {0, 20}, .help = "For each blade."});
    schema.add("chord", chord, {.default_value = "0", .unit = Unit::length, .range = not_negative, .help = "Of each."});
    schema.add("drag_coefficient", drag_coefficient,
               {.default_value = "0.02", .range = {0, 2}, .help = "In the undisturbed flow along that chord."});
    schema.add("thickness", thickness,
               {.default_value = "0",
                .range = {0, 0.75},
                .help = "Over that chord. It sets the drag of each junction with a blade."});
    schema.without_effect(
        {"chord", "drag_coefficient", "thickness"}, [this] { return count == 0; }, "without a count of struts");
  }

  // m^2: the drag of a junction of two sections at right angles, over the dynamic pressure (Hoerner 1965).
  [[nodiscard]] double junction_area() const {
    return square(thickness * chord) * std::max(0.0, 17 * square(thickness) - 0.05);
  }
};

struct CrossFlowRotorParams : BladedParams {
  CrossFlowBlade blade;
  int blades{};
  double radius{};
  double mount{};
  double helix{};
  Turning turning;
  Signal pitch;
  Vec3 axis;
  std::string rotation;
  std::string suction_side;
  Struts struts;

  void declare(Schema& schema) {
    schema.add_group(
        "blade", blade,
        "A span and a chord, or a table whose r runs along the axis and whose prebend adds to the radius.");
    schema.add("blades", blades, {.default_value = "3", .range = {1, 24}, .help = "The number of blades."});
    schema.add("radius", radius, {.unit = Unit::length, .range = positive, .help = "At which the blades are mounted."});
    schema.add(
        "mount", mount,
        {.default_value = "0.25", .range = {0, 1}, .help = "The share of the chord that lies ahead of that point."});
    add_angle(schema, "helix", helix, 360, "By which a blade's end along +axis leads its other end.");
    turning.declare(schema, "Of blade 1 at the start; at 0 it moves upwind.");
    add_angle(schema, "pitch", pitch, 90, "About the mount; like the twist, it turns the leading edge outwards.");
    schema.add("axis", axis, {.default_value = "[0, 0, 1]", .help = "A direction, of any length."});
    schema.add("rotation", rotation,
               {.default_value = "counterclockwise",
                .words = {"clockwise", "counterclockwise"},
                .help = "Seen from the axis's tip: from above."});
    schema.add("suction_side", suction_side,
               {.default_value = "outward",
                .words = {"outward", "inward"},
                .help = "Where the polar's positive lift points."});
    schema.add_group("struts", struts, "Arms from the axis to the blades. They add drag, and shed nothing.");
    // The blades stall twice in each revolution, at all but the highest speeds.
    BladedParams::declare(schema, "The point of the axis where a blade's r is 0, halfway up. auto is the origin.",
                          "{type: lifting_line, dynamic_stall: beddoes_leishman}");
    declare_unused_keys(schema, blade.table);
  }

  [[nodiscard]] Blade read() const {
    if (!blade.table.file.empty()) {
      if (blade.span || blade.chord || blade.end_radius || blade.airfoil.given())
        throw KeyError("blade.file", "gives the whole blade; remove its other keys, or the file");
      return blade.table.read(*model);
    }
    if (!blade.span || !blade.chord)
      throw KeyError(blade.span ? "blade.chord" : "blade.span", "missing; give a span and a chord, or a file");
    if (!sections) throw KeyError("sections", "from_file needs blade.file; give a number of panels");
    Blade shape;
    for (int edge = 0; edge <= *sections; ++edge) {
      const double along = 2 * cosine_spacing(edge, *sections) - 1;
      shape.stations.push_back(
          {along * *blade.span / 2, *blade.chord, 0, square(along) * (blade.end_radius.value_or(radius) - radius)});
    }
    shape.airfoils.push_back({0, blade.airfoil.read(blade.table.polars, shape, *model)});
    return shape;
  }
};

// Blades that run along the axis, which stands across the flow: Darrieus, H and helical rotors.
class CrossFlowRotor final : public Body {
 public:
  explicit CrossFlowRotor(const CrossFlowRotorParams& params)
      : params_(params), position_(params.position.value_or(Vec3{})) {
    if (norm(cross(params.axis, {1, 0, 0})) <= 0.1 * norm(params.axis))
      throw KeyError("axis", "must stand across x; for a shaft along it, use the body rotor");
    if (params.struts.count > 0 && params.struts.chord == 0)
      throw KeyError("struts.chord", "missing; give the struts' chord");
    const Blade blade = params.read();
    layout_ = lay_out(blade, params.sections);
    const double low = layout_.edges.front().span;
    const double high = layout_.edges.back().span;
    volume_ = {position_ + (low + high) / 2 * normalised(params.axis), normalised(params.axis), 0, (high - low) / 2};
    for (std::size_t edge = 0; edge < layout_.edges.size(); ++edge) {
      const Station& station = layout_.edges[edge];
      if (params.radius + station.prebend < 0) throw KeyError("radius", "the blade's prebend takes it across the axis");
      volume_.radius = std::max(volume_.radius, params.radius + station.prebend);
      const Station& last = layout_.edges[edge > 0 ? edge - 1 : 0];
      area_ += (station.span - last.span) * (2 * params.radius + station.prebend + last.prebend);
    }
    traits_ = {.turns = true,
               .diameter = 2 * volume_.radius,
               .volume = {},
               .revolution = params.turning.revolution(),
               .warnings = blade.warnings};
    Pose pose;
    place(0, {}, pose);
    traits_.volume = pose.volume;
    traits_.towing = params.platform.towing(traits_.diameter);
    traits_.steady = params.turning.speed.constant() && params.pitch.constant() && params.platform.steady();
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  void check(const Ambient& ambient) const override { params_.turning.check_tip(volume_.radius, ambient.fluid); }
  [[nodiscard]] LiftingBody& model() override { return *params_.model; }

  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    return std::min({params_.turning.longest_step(), traits_.diameter / 16 / norm(ambient.wind),
                     params_.pitch.longest_step(), params_.platform.longest_step()});
  }

  void place(double time, const Ambient& ambient, Pose& pose) const override {
    pose.clear(volume_);
    pose.own_axes = true;
    pose.foot = position_;
    pose.panels = layout_.panels.size();
    for (int blade = 0; blade < params_.blades; ++blade)
      add_blade(time, params_.turning.angle(time) + 2 * pi * blade / params_.blades, pose);
    params_.platform.carry(time, pose);
    for (Section& section : pose.sections) section.axial = downstream(ambient);
  }

  void total_loads(double time, const Ambient& ambient, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Metric>& totals) const override {
    Resultant sum = resultant_about(pose.volume.centre, pose, loads);
    add_struts(time, ambient, pose, sum);
    totals = Turning::totals(params_.turning.motion(time), dot(sum.force, downstream(ambient)),
                             sense() * dot(sum.moment, pose.volume.axis));
    totals.push_back(unwatched("side_force", dot(sum.force, cross(pose.volume.axis, downstream(ambient)))));
  }

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& ambient) const override {
    return turbine_figures(totals, ambient, area_, volume_.radius, 16. / 25);  // of two discs in a row
  }

 private:
  static Vec3 downstream(const Ambient& ambient) {
    return norm(ambient.wind) > 0 ? normalised(ambient.wind) : Vec3{1, 0, 0};
  }
  [[nodiscard]] double sense() const { return params_.rotation == "clockwise" ? -1 : 1; }

  // A station's mount, and its axes without the tilt of a curved or helical blade.
  [[nodiscard]] BladeFrame frame_at(const Station& station, double azimuth, double pitch) const {
    const Vec3 axis = sense() * volume_.axis;
    const double lead =
        params_.helix * (dot(position_ - volume_.centre, volume_.axis) + station.span) / (2 * volume_.half_length);
    const Vec3 radial = rotated(normalised(cross(axis, {1, 0, 0})), axis, azimuth + lead);
    const Vec3 backwards = cross(radial, axis);
    const double setting = pitch + station.twist;
    return {position_ + station.span * volume_.axis + (params_.radius + station.prebend) * radial +
                station.sweep * backwards,
            volume_.axis, rotated(backwards, axis, -setting), rotated(radial, axis, -setting)};
  }

  void add_blade(double time, double azimuth, Pose& pose) const {
    const double pitch = params_.pitch.at(time);
    const Vec3 turning = sense() * params_.turning.speed.at(time) * volume_.axis;
    const Vec3 pitching = -sense() * params_.pitch.rate(time) * volume_.axis;
    const std::size_t first = pose.edges.size();
    for (const Station& edge : layout_.edges) {
      const BladeFrame frame = frame_at(edge, azimuth, pitch);
      const auto at = [&](double share) {
        return frame.origin + (share - params_.mount) * edge.chord * frame.chordwise;
      };
      pose.edges.push_back({at(0.25), at(1), edge.chord});
    }
    for (std::size_t index = 0; index < layout_.panels.size(); ++index) {
      const Panel& panel = layout_.panels[index];
      const BladeFrame frame = frame_at(panel.control, azimuth, pitch);
      const Vec3 inner = pose.edges[first + index].quarter_chord;
      const Vec3 outer = pose.edges[first + index + 1].quarter_chord;
      Section& section = pose.sections.emplace_back();
      section.position = lerp(inner, outer, panel.fraction);
      section.spin = turning + pitching;
      section.velocity =
          cross(turning, section.position - position_) + cross(pitching, section.position - frame.origin);
      section.spanwise = normalised(outer - inner);
      section.chordwise = normalised(across(frame.chordwise, section.spanwise));
      section.normal = (params_.suction_side == "outward" ? 1 : -1) *
                       normalised(across(across(frame.normal, section.spanwise), section.chordwise));
      section.tangential = sense() * normalised(cross(volume_.axis, frame.origin - position_));
      section.span = panel.control.span;
      section.chord = panel.control.chord;
      section.width = norm(outer - inner);
      section.polar = &panel.polar;
    }
    ++pose.blades;
  }

  void add_struts(double time, const Ambient& ambient, const Pose& pose, Resultant& sum) const {
    constexpr int parts = 16;
    const Struts& struts = params_.struts;
    for (std::size_t blade = 0; blade < pose.blades; ++blade) {
      const Vec3& forward = pose.sections[blade * pose.panels + pose.panels / 2].tangential;
      const auto add_drag = [&](double radius, double area) {
        const double speed = dot(ambient.wind - pose.velocity, forward) - params_.turning.speed.at(time) * radius;
        const double drag = ambient.fluid.density / 2 * struts.count * area * speed * std::abs(speed);
        sum.force += drag * forward;
        sum.moment += drag * radius * sense() * pose.volume.axis;
      };
      for (int part = 0; part < parts; ++part)
        add_drag(params_.radius * (part + 0.5) / parts,
                 struts.chord * struts.drag_coefficient * params_.radius / parts);
      add_drag(params_.radius, struts.junction_area());
    }
  }

  CrossFlowRotorParams params_;
  Vec3 position_;
  BladeLayout layout_;
  SweptVolume volume_;  // on a platform at rest
  double area_ = 0;     // m^2, seen from upwind
  BodyTraits traits_;
};

}  // namespace

Module cross_flow_rotor() {
  return describe<Body, CrossFlowRotor, CrossFlowRotorParams>(
      "cross_flow_rotor", "A turbine whose axis stands across the flow, with straight, curved or helical blades.");
}

}  // namespace wakeloom::modules::body
