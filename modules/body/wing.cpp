#include "framework/bodies/bladed.hpp"
#include "framework/parameters/module.hpp"
#include "modules/body/flexible_wing.hpp"

namespace wakeloom::modules::body {
namespace {

struct WingBlade {
  std::string planform;
  std::optional<double> span;
  std::optional<double> chord;
  double taper{};
  double sweep{};
  double straight_line{};
  SingleAirfoil airfoil;
  BladeFile table;

  void declare(Schema& schema) {
    schema.add(
        "planform", planform,
        {.default_value = "rectangular", .words = {"rectangular", "elliptic"}, .help = "The outline, without a file."});
    schema.add(
        "span", span,
        {.default_value = "none", .unit = Unit::length, .range = positive, .help = "From tip to tip, without a file."});
    schema.add(
        "chord", chord,
        {.default_value = "none", .unit = Unit::length, .range = positive, .help = "At the root, without a file."});
    schema.add("taper", taper,
               {.default_value = "1",
                .range = {0, 10},
                .help = "Scales the planform's chord, linearly from 1 at the root to this at the tips."});
    schema.add("sweep", sweep,
               {.default_value = "0 deg",
                .unit = Unit::angle,
                .range = {-80 * degree, 80 * degree},
                .help = "Of the planform's straight line, positive downwind."});
    schema.add(
        "straight_line", straight_line,
        {.default_value = "0.25",
         .range = {0, 1},
         .help = "The share of the chord at which the planform is straight from root to tip: 0.5 for a true ellipse."});
    airfoil.declare(schema);
    table.declare(schema);
    schema.without_effect(
        {"straight_line"}, [this] { return planform == "rectangular" && taper == 1; },
        "unless the planform is elliptic or tapers");
  }
};

struct WingParams : BladedParams {
  WingBlade blade;
  Signal incidence;
  std::shared_ptr<Structure> structure;

  void declare(Schema& schema) {
    schema.add_group("blade", blade, "A planform with its span and chord, or a file of stations from tip to tip.");
    add_angle(schema, "incidence", incidence, 180, "Turns the wing about its quarter chord, positive nose up.");
    BladedParams::declare(schema, "The point of the quarter-chord line where y is 0. auto is the origin.");
    schema.add_slot("structure", structure,
                    {.default_value = "rigid",
                     .help = "How it bends from where y is 0. structure.blade runs from there to either tip."});
    schema.without_effect({"structure"}, [this] { return !structure->flexible(); }, "on a rigid wing");
    schema.without_effect(
        {"structure.tower", "structure.tower_modes", "structure.rotor_inertia", "structure.hub_mass",
         "structure.nacelle_mass", "structure.generator_inertia", "structure.gear_ratio", "structure.shaft_stiffness",
         "structure.shaft_damping"},
        [this] { return structure->flexible(); }, "on a wing");
    declare_unused_keys(schema, blade.table);
    schema.without_effect(
        {"model.dynamic_stall"}, [this] { return blade.table.file.empty() && !blade.airfoil.given(); },
        "with the polar thin_airfoil, which never stalls");
  }
};

Blade from_planform(const WingBlade& params, std::optional<int> sections, const LiftingBody& model) {
  if (!params.span) throw KeyError("blade.span", "missing; give a span and a chord, or a file");
  if (!params.chord) throw KeyError("blade.chord", "missing; give a span and a chord, or a file");
  if (!sections) throw KeyError("sections", "from_file needs blade.file; give a number of panels");
  Blade blade;
  // A station at each edge and control point, so that the outline is exact where it counts.
  for (int half = 0; half <= 2 * *sections; ++half) {
    const double along = 2 * cosine_spacing(half / 2.0, *sections) - 1;
    const double outline = params.planform == "elliptic" ? std::sqrt(1 - square(along)) : 1;
    const double y = along * *params.span / 2;
    const double chord = outline * std::lerp(1.0, params.taper, std::abs(along)) * *params.chord;
    blade.stations.push_back(
        {.span = y,
         .chord = chord,
         .sweep = std::abs(y) * std::tan(params.sweep) + (params.straight_line - 0.25) * (*params.chord - chord)});
  }
  blade.airfoils.push_back({0, params.airfoil.read(params.table.polars, blade, model)});
  return blade;
}

Blade from_file(const WingBlade& params, const LiftingBody& model) {
  if (params.span || params.chord || params.airfoil.given() || params.planform != "rectangular" || params.taper != 1 ||
      params.sweep != 0 || params.straight_line != 0.25) {
    throw KeyError("blade.file", "gives the whole wing; remove the planform's keys, or the file");
  }
  return params.table.read(model);
}

// A wing that spans y, with its chord along x.
class Wing final : public Body, public DynamicBody {
 public:
  explicit Wing(const WingParams& params) : params_(params), position_(params.position.value_or(Vec3{})) {
    const Blade blade = params.blade.table.file.empty() ? from_planform(params.blade, params.sections, *params.model)
                                                        : from_file(params.blade, *params.model);
    layout_ = lay_out(blade, params.sections);
    const double left = blade.stations.front().span;
    const double right = blade.stations.back().span;
    traits_.diameter = right - left;
    traits_.warnings = blade.warnings;
    traits_.towing = params.platform.towing(traits_.diameter);
    traits_.steady = params.incidence.constant() && params.platform.steady();
    traits_.volume = {position_ + Vec3{0, (left + right) / 2, 0}, {0, 1, 0}, 0, traits_.diameter / 2};
    for (const Station& station : blade.stations) {
      traits_.volume.radius = std::max(traits_.volume.radius, std::hypot(station.prebend, station.sweep));
    }
    const bool ellipse = params.blade.planform == "elliptic";
    area_ = ellipse ? (pi / 4 + (params.blade.taper - 1) / 3) * traits_.diameter * params.blade.chord.value_or(0)
                    : square(traits_.diameter) / blade.aspect_ratio();
    at_rest_ = traits_.volume;
    if (params.structure->flexible()) {
      flexible_ =
          std::make_unique<FlexibleWing>(*params.structure, layout_, position_, params_.platform, params_.incidence);
      std::ranges::copy(flexible_->traits().warnings, std::back_inserter(traits_.warnings));
    }
    measure();
  }

  void attach(const BodySite& site) override {
    if (!flexible_) return;
    flexible_->attach(site, square(traits_.diameter) / area_);
    measure();
  }

  void carry(double /*time*/, const std::function<void(double, Pose&)>& motion) override {
    if (flexible_ && motion)
      throw InputError("a flexible wing cannot feel a coupled program's motion; use its key platform, or a rigid wing");
  }
  [[nodiscard]] double core_seconds_per_second() const override {
    return flexible_ ? flexible_->core_seconds_per_second() : 0;
  }
  [[nodiscard]] bool senses_wind() const override { return false; }
  void feel_wakes(const Vec3& /*velocity*/) override {}
  [[nodiscard]] std::vector<std::string> table_kinds() const override {
    if (flexible_ && flexible_->traits().exact) return {"beam"};
    return {};
  }
  std::vector<BodyTable> tables() override { return flexible_ ? flexible_->tables() : std::vector<BodyTable>(); }

  void predict(double time) override {
    if (flexible_) flexible_->predict(time);
  }
  void respond(double time, const Pose& pose, std::span<const Vec3> onset,
               std::span<const SectionLoad> loads) override {
    if (flexible_) flexible_->respond(time, pose, onset, loads);
  }
  void keep(Archive& archive) override {
    if (flexible_) flexible_->keep(archive);
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return *params_.model; }

  // Half a mean chord of travel.
  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    return std::min({area_ / traits_.diameter / 2 / norm(ambient.wind), params_.incidence.longest_step(),
                     params_.platform.longest_step()});
  }

  void place(double time, const Ambient& ambient, Pose& pose) const override {
    const Vec3 spanwise{0, 1, 0};
    pose.clear(at_rest_);
    pose.foot = position_;
    if (!flexible_) {
      add_blade(layout_, {position_, spanwise, {1, 0, 0}, {0, 0, 1}}, -params_.incidence.at(time), pose,
                -params_.incidence.rate(time));
    }
    params_.platform.carry(time, pose);
    if (flexible_) {
      flexible_->bend(pose);
      for (const Edge& edge : pose.edges)
        pose.volume.radius =
            std::max(pose.volume.radius, norm(across(edge.quarter_chord - pose.volume.centre, pose.volume.axis)));
    }
    // Lift stands at right angles to the wind and to the span's level direction, however the platform has turned that.
    const Vec3 level = rotated(spanwise, {0, 0, 1}, params_.platform.angles[2].at(time));
    const Vec3 downstream = norm(across(ambient.wind, level)) > 0 ? normalised(ambient.wind) : cross(level, {0, 0, 1});
    for (Section& section : pose.sections) {
      section.axial = downstream;
      section.tangential = normalised(cross(downstream, level));
    }
  }

  void total_loads(double time, const Ambient& /*ambient*/, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Metric>& totals) const override {
    const auto [force, moment] = resultant_about(pose.foot, pose, loads);
    const Section& any = pose.sections.front();
    totals = {{"lift", dot(force, any.tangential), "N"},
              {"drag", dot(force, any.axial), "N"},
              unwatched("moment", dot(moment, pose.volume.axis)),
              unwatched("incidence", params_.incidence.at(time) / degree)};
    if (flexible_) flexible_->add_totals(totals);
  }

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& ambient) const override {
    const double reference = ambient.fluid.density / 2 * dot(ambient.wind, ambient.wind) * area_;
    std::vector<Metric> figures{
        {"lift", value_of(totals, "lift"), "N"},
        {"drag", value_of(totals, "drag"), "N"},
        {.name = "cl", .value = coefficient(value_of(totals, "lift"), reference), .headline = true},
        {.name = "cd", .value = coefficient(value_of(totals, "drag"), reference), .headline = true},
        {"cm", coefficient(value_of(totals, "moment"), reference * area_ / traits_.diameter)}};
    if (!flexible_) return figures;
    for (const auto& [name, unit] : {std::pair{"tip_deflection", "m"}, {"tip_twist", "deg"}, {"root_moment", "N m"}})
      figures.push_back({name, value_of(totals, name), unit});
    for (const auto& [name, frequency] : flexible_->traits().frequencies)
      figures.push_back({"frequency_" + name, frequency, "Hz"});
    return figures;
  }

 private:
  void measure() {
    Pose pose;
    place(0, {}, pose);
    traits_.volume = pose.volume;
  }

  WingParams params_;
  Vec3 position_;
  SweptVolume at_rest_;
  BladeLayout layout_;
  BodyTraits traits_;
  double area_ = 0;                         // m^2
  std::unique_ptr<FlexibleWing> flexible_;  // null for a rigid wing
};

}  // namespace

Module wing() { return describe<Body, Wing, WingParams>("wing", "A wing that spans y, with its chord along x."); }

}  // namespace wakeloom::modules::body
