#include "framework/bodies/bladed.hpp"
#include "framework/parameters/module.hpp"
#include "modules/body/hull_panels.hpp"

namespace wakeloom::modules::body {
namespace {

struct HullParams {
  std::string shape;
  double diameter{};
  std::optional<double> length;
  double taper{};
  Vec3 axis;
  Vec3 position;
  int rows{};
  int strips{};
  Platform platform;

  void declare(Schema& schema) {
    schema.add("shape", shape,
               {.default_value = "ellipsoid",
                .words = {"ellipsoid", "capsule"},
                .help = "A capsule is a cylinder with round ends."});
    schema.add("diameter", diameter, {.unit = Unit::length, .range = positive, .help = "Before any taper."});
    schema.add("length", length,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "From end to end. auto is the diameter."});
    schema.add("taper", taper,
               {.default_value = "1",
                .range = {0.1, 10},
                .help = "Scales the radius, linearly from 1 at the nose to this at the tail."});
    schema.add("axis", axis, {.default_value = "[1, 0, 0]", .help = "From the nose to the tail."});
    schema.add("position", position, {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "Its middle."});
    schema.add("lengthwise_panels", rows,
               {.default_value = "28", .range = {6, 200}, .help = "They are shorter at the ends."});
    schema.add("sections", strips, {.default_value = "28", .range = {6, 100}, .help = "Strips of panels around it."});
    schema.add_group("platform", platform, "Moves the whole body from there.");
  }

  // The ends keep tiny holes, so that no vortex ring is without a side.
  [[nodiscard]] std::vector<std::array<double, 2>> profile() const {
    const double half = length.value_or(diameter) / 2;
    const double cap = shape == "capsule" ? diameter / 2 : half;
    if (cap > half) throw KeyError("length", "a capsule is at least as long as its diameter");
    const int cap_rows = cap < half ? std::max(2, rows / 4) : 0;
    std::vector<std::array<double, 2>> points(rows + 1);
    for (int row = 0; row <= rows; ++row) {
      const int from_end = std::min(row, rows - row);
      const double angle = cap_rows > 0 ? pi / 2 * std::min(from_end, cap_rows) / cap_rows : pi * from_end / rows;
      const double straight = from_end > cap_rows ? std::cos(pi * (from_end - cap_rows) / (rows - 2 * cap_rows)) : 1;
      const double x = (2 * row < rows ? -1 : 1) * ((half - cap) * straight + cap * std::cos(angle));
      points[row] = {x, diameter / 2 * std::max(std::sin(angle), 1e-3) * std::lerp(1.0, taper, (x / half + 1) / 2)};
    }
    return points;
  }
};

class Hull final : public Body {
 public:
  explicit Hull(const HullParams& params) : params_(params), model_(make_hull_panels(params.profile())) {
    if (norm(params.axis) == 0) throw KeyError("axis", "must not be zero");
    if (params.rows * params.strips > 5000)
      throw KeyError("lengthwise_panels", "a hull can have 5000 panels; use fewer of these, or fewer sections");
    traits_.bluff = true;
    traits_.diameter = params.diameter;
    traits_.towing = params.platform.towing(traits_.diameter);
    traits_.steady = params.platform.steady();
    Pose pose;
    place(0, {}, pose);
    traits_.volume = pose.volume;
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return *model_; }

  // It sheds nothing, so the wind may pass all of it in a step.
  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    return std::min(std::max(params_.diameter, 2 * traits_.volume.half_length) / norm(ambient.wind),
                    params_.platform.longest_step());
  }

  void place(double time, const Ambient& /*ambient*/, Pose& pose) const override {
    const Vec3 axis = normalised(params_.axis);
    const double length = params_.length.value_or(params_.diameter);
    const double radius = params_.diameter / 2;
    const double step = 2 * pi / params_.strips;
    pose.clear({params_.position, axis, radius * std::max(1.0, params_.taper), length / 2});
    pose.panels = static_cast<std::size_t>(params_.strips);
    for (int strip = 0; strip < params_.strips; ++strip) {
      // Each strip of panels, from the nose to the tail, reports its loads at the middle of the hull.
      Section& section = pose.sections.emplace_back();
      section.normal = rotated(perpendicular(axis), axis, strip * step);
      section.position = params_.position + radius * section.normal;
      section.chordwise = axis;
      section.spanwise = cross(axis, section.normal);
      section.axial = {1, 0, 0};
      section.tangential = {0, 0, 1};
      section.span = strip * step * radius;
      section.chord = params_.diameter;
      section.width = step * radius;
    }
    params_.platform.carry(time, pose);
  }

  void total_loads(double /*time*/, const Ambient& /*ambient*/, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Metric>& totals) const override {
    const auto [force, moment] = resultant_about(pose.volume.centre, pose, loads);
    totals = {unwatched("drag", force.x), unwatched("side_force", force.y), unwatched("lift", force.z),
              unwatched("pitch_moment", moment.y), unwatched("yaw_moment", moment.z)};
  }

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& /*ambient*/) const override {
    std::vector<Metric> figures = totals;
    for (Metric& figure : figures) figure.unit = figure.name.ends_with("moment") ? "N m" : "N";
    return figures;
  }

 private:
  HullParams params_;
  std::unique_ptr<LiftingBody> model_;
  BodyTraits traits_;
};

}  // namespace

Module hull() {
  return describe<Body, Hull, HullParams>(
      "hull", "A body of revolution without lift, such as a nacelle or a tower, in panels.");
}

}  // namespace wakeloom::modules::body
