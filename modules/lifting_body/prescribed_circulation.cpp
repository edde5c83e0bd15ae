#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "framework/core/errors.hpp"
#include "framework/files/table.hpp"
#include "framework/interfaces/lifting_body.hpp"
#include "framework/parameters/module.hpp"
#include "modules/lifting_body/goldstein.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

struct PrescribedCirculationParams {
  std::filesystem::path file;
  std::optional<double> ellipse;
  std::optional<double> betz;
  std::optional<double> advance;

  void declare(Schema& schema) {
    schema.add("file", file,
               {.default_value = "none", .help = "A table of r and circulation, such as a run's span_NAME.csv."});
    schema.add("ellipse", ellipse,
               {.default_value = "none",
                .unit = Unit::circulation,
                .help = "The peak of an ellipse between the blade's ends."});
    schema.add("betz", betz,
               {.default_value = "none",
                .unit = Unit::speed,
                .help = "Goldstein's optimum, whose far wake moves upwind at this speed w; negative for a propeller."});
    schema.add("advance", advance,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "Of that wake's helices in a turn. auto is the travel of the wind less w / 2."});
  }
};

using Distribution = std::map<double, double>;  // the circulation (m^2/s) at each r (m)

Distribution read_distribution(const std::filesystem::path& path) {
  try {
    const TextFile file(path);
    const std::array columns{Column{{"r", "y", "radius"}, Column::Holds::length},
                             Column{{"circulation", "gamma"}, Column::Holds::circulation}};
    const Table table(file, columns);
    Distribution distribution;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (distribution.emplace(table.number(row, 0), table.number(row, 1)).second) continue;
      file.fail(table.line(row), "an earlier row has the same r; keep one");
    }
    if (distribution.size() < 2) file.fail("needs at least two rows");
    return distribution;
  } catch (const InputError& error) {
    throw KeyError("file", error.what());
  }
}

// The r of a blade's root or tip, from the section next to it.
double end_span(const Pose& pose, bool tip) {
  const Section& section = pose.sections[tip ? pose.panels - 1 : 0];
  const double beyond = norm(pose.edges[tip ? pose.panels : 0].quarter_chord - section.position);
  return section.span + (tip ? beyond : -beyond);
}

// The circulation is given, and the forces follow from the Kutta-Joukowski theorem. The polars are not used.
class PrescribedCirculation final : public LiftingBody {
 public:
  explicit PrescribedCirculation(const PrescribedCirculationParams& params) : params_(params) {
    if (std::ranges::count(std::array{!params.file.empty(), params.ellipse.has_value(), params.betz.has_value()},
                           true) != 1) {
      throw InputError("give exactly one of file, ellipse and betz");
    }
    if (params.advance && !params.betz) throw KeyError("advance", "belongs to betz; remove it");
    if (!params.file.empty()) table_ = read_distribution(params.file);
  }

  [[nodiscard]] ModelTraits traits() const override { return {.follows_polars = false, .uses_polars = false}; }

  void check(const Pose& pose, const Vec3& wind) const override {
    if (params_.betz && !turns_about_shaft(pose)) throw KeyError("betz", "needs a rotor or propeller that turns");
    if (params_.betz && !params_.advance && *params_.betz >= 2 * dot(wind, pose.volume.axis)) {
      throw KeyError("betz", "the wake would not leave the rotor; make this less than twice the wind along the shaft");
    }
    if (table_.empty()) return;
    const double root = end_span(pose, false);
    const double tip = end_span(pose, true);
    const double slack = 0.05 * (tip - root);
    if (table_.begin()->first <= root + slack && table_.rbegin()->first >= tip - slack) return;
    throw KeyError("file",
                   fmt::format("r runs from {:.4g} to {:.4g} m, and the blade from {:.4g} to {:.4g} m; cover it",
                               table_.begin()->first, table_.rbegin()->first, root, tip));
  }

  bool solve(const BladeFlow& flow, Loading& loading) override {
    const Pose& pose = flow.pose;
    const std::vector<double> along_blade = params_.betz ? betz_optimum(flow, *params_.betz) : given(pose);
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      loading.rings[index] = pose.sections[index].handedness() * along_blade[index % pose.panels];
    }
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      const Section& section = pose.sections[index];
      const Vec3 velocity = across(flow.onset[index] + flow.induction.at(index, loading.rings), section.spanwise);
      const double unit_lift = section.chord * norm(velocity) / 2;
      loading.sections[index] = {
          .circulation = loading.rings[index],
          .angle_of_attack = std::atan2(dot(velocity, section.normal), dot(velocity, section.chordwise)),
          .lift_coefficient = unit_lift > 0 ? along_blade[index % pose.panels] / unit_lift : 0,
          .force = flow.fluid.density * loading.rings[index] * cross(velocity, section.spanwise)};
    }
    return true;
  }

 private:
  // Beyond a table's ends the circulation falls to zero at the blade's.
  [[nodiscard]] std::vector<double> given(const Pose& pose) const {
    const double root = end_span(pose, false);
    const double tip = end_span(pose, true);
    std::vector<double> values;
    for (const Section& section : std::span(pose.sections).first(pose.panels)) {
      if (params_.ellipse) {
        values.push_back(*params_.ellipse * 2 * std::sqrt((section.span - root) * (tip - section.span)) / (tip - root));
        continue;
      }
      const auto next = table_.upper_bound(section.span);
      const auto [inner_r, inner] = next == table_.begin() ? Distribution::value_type{root, 0} : *std::prev(next);
      const auto [outer_r, outer] = next == table_.end() ? Distribution::value_type{tip, 0} : *next;
      values.push_back(std::lerp(inner, outer, (section.span - inner_r) / (outer_r - inner_r)));
    }
    return values;
  }

  [[nodiscard]] std::vector<double> betz_optimum(const BladeFlow& flow, double wake_speed) const {
    const Pose& pose = flow.pose;
    const Section& first = pose.sections.front();
    const double angular_speed = norm(first.spin);
    double wind = 0;
    for (const Vec3& onset : flow.onset) wind += dot(onset, pose.volume.axis) / static_cast<double>(flow.onset.size());
    const double length = params_.advance ? *params_.advance / (2 * pi) : (wind - wake_speed / 2) / angular_speed;
    if (length <= 0) throw Diverged("the wind has fallen so far that the optimal wake would not leave the rotor");

    const auto radius = [&](const Vec3& point) {
      return norm(first.velocity + cross(first.spin, point - first.position)) / angular_speed / length;
    };
    std::vector<double> edges(pose.panels + 1);
    std::vector<double> controls(pose.panels);
    for (std::size_t edge = 0; edge <= pose.panels; ++edge) edges[edge] = radius(pose.edges[edge].quarter_chord);
    for (std::size_t panel = 0; panel < pose.panels; ++panel) controls[panel] = radius(pose.sections[panel].position);
    std::vector<double> values = goldstein_circulation(static_cast<int>(pose.blades), edges, controls);
    // A propeller's suction side faces upwind.
    for (double& value : values)
      value *= dot(first.axial, pose.volume.axis) * 2 * pi * length * wake_speed / static_cast<double>(pose.blades);
    return values;
  }

  PrescribedCirculationParams params_;
  Distribution table_;
};

}  // namespace

Module prescribed_circulation() {
  return describe<LiftingBody, PrescribedCirculation, PrescribedCirculationParams>(
      "prescribed_circulation", "A lifting line whose circulation is given: a table, an ellipse, or Betz's optimum.");
}

}  // namespace wakeloom::modules::lifting_body
