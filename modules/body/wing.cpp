#include "framework/parameters/module.hpp"
#include "modules/body/blade_file.hpp"

namespace wakeloom::modules::body {
namespace {

struct WingBlade {
  std::string planform;
  std::optional<double> span;
  std::optional<double> chord;
  double taper{};
  double sweep{};
  double straight_line{};
  std::filesystem::path polar;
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
    schema.add("polar", polar,
               {.default_value = "thin_airfoil",
                .help = "The planform's polar file; thin_airfoil has cl = 2 pi alpha and no drag."});
    table.declare(schema, false);
  }
};

struct Params : BladedParams {
  WingBlade blade;
  double incidence{};

  void declare(Schema& schema) {
    schema.add_group("blade", blade, "A planform with its span and chord, or a file of stations from tip to tip.");
    schema.add("incidence", incidence,
               {.default_value = "0 deg",
                .unit = Unit::angle,
                .range = {-pi, pi},
                .help = "Turns the wing about its quarter chord, positive nose up."});
    BladedParams::declare(schema);
  }
};

Blade from_planform(const WingBlade& params, std::optional<int> sections) {
  if (!params.span) throw KeyError("blade.span", "missing; give a span and a chord, or a file");
  if (!params.chord) throw KeyError("blade.chord", "missing; give a span and a chord, or a file");
  if (!sections) throw KeyError("sections", "from_file needs blade.file; give a number of panels");
  if (!params.table.polars.folder.empty())
    throw KeyError("blade.polars", "is for a file; a planform takes blade.polar");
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
  try {
    blade.airfoils.push_back({0, params.polar.empty()
                                     ? std::make_shared<Polar>(Polar::thin_airfoil())
                                     : read_polar(params.polar, params.table.polars.readers, blade.aspect_ratio())});
  } catch (const InputError& error) {
    throw KeyError("blade.polar", error.what());
  }
  return blade;
}

Blade from_file(const WingBlade& params) {
  if (params.span || params.chord || !params.polar.empty() || params.planform != "rectangular" || params.taper != 1 ||
      params.sweep != 0 || params.straight_line != 0.25) {
    throw KeyError("blade.file", "gives the whole wing; remove the planform's keys, or the file");
  }
  return params.table.read();
}

// A wing at rest that spans y, with its chord along x.
class Wing final : public Body {
 public:
  explicit Wing(const Params& params) : params_(params) {
    const Blade blade =
        params.blade.table.file.empty() ? from_planform(params.blade, params.sections) : from_file(params.blade);
    layout_ = lay_out(blade, params.sections);
    const double left = blade.stations.front().span;
    const double right = blade.stations.back().span;
    traits_.diameter = right - left;
    traits_.warnings = blade.warnings;
    traits_.volume = {params.position + Vec3{0, (left + right) / 2, 0}, {0, 1, 0}, 0, traits_.diameter / 2};
    for (const Station& station : blade.stations) {
      traits_.volume.radius = std::max(traits_.volume.radius, std::hypot(station.prebend, station.sweep));
    }
    const bool ellipse = params.blade.planform == "elliptic";
    area_ = ellipse ? (pi / 4 + (params.blade.taper - 1) / 3) * traits_.diameter * params.blade.chord.value_or(0)
                    : square(traits_.diameter) / blade.aspect_ratio();
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return *params_.model; }

  // Half a mean chord of travel.
  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    return area_ / traits_.diameter / 2 / norm(ambient.wind);
  }

  void place(double /*time*/, const Ambient& ambient, Pose& pose) const override {
    const Vec3 spanwise{0, 1, 0};
    const Vec3 downstream = norm(across(ambient.wind, spanwise)) > 0 ? normalised(ambient.wind) : Vec3{1, 0, 0};
    pose.clear();
    add_blade(layout_, {params_.position, spanwise, {1, 0, 0}, {0, 0, 1}}, -params_.incidence, pose);
    for (Section& section : pose.sections) {
      section.axial = downstream;
      section.tangential = normalised(cross(downstream, spanwise));
    }
  }

  void total_loads(double /*time*/, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Figure>& totals) const override {
    double lift = 0;
    double drag = 0;
    for (std::size_t index = 0; index < loads.size(); ++index) {
      const Section& section = pose.sections[index];
      lift += section.width * dot(loads[index].force, section.tangential);
      drag += section.width * dot(loads[index].force, section.axial);
    }
    totals = {{"lift", lift}, {"drag", drag}};
  }

  [[nodiscard]] std::vector<Figure> summarise(const std::vector<Figure>& totals,
                                              const Ambient& ambient) const override {
    const double reference = ambient.fluid.density / 2 * dot(ambient.wind, ambient.wind) * area_;
    return {{"lift", value_of(totals, "lift"), "N"},
            {"drag", value_of(totals, "drag"), "N"},
            {"cl", coefficient(value_of(totals, "lift"), reference), "", true},
            {"cd", coefficient(value_of(totals, "drag"), reference), "", true}};
  }

 private:
  Params params_;
  BladeLayout layout_;
  BodyTraits traits_;
  double area_ = 0;  // m^2
};

}  // namespace

Module wing() { return describe<Body, Wing, Params>("wing", "A wing at rest that spans y, with its chord along x."); }

}  // namespace wakeloom::modules::body
