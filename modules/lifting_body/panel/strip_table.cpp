#include "modules/lifting_body/panel/strip_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/core/errors.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom::panels {
namespace {

double angle_of(const SectionFlow& flow) { return flow.coefficients.angle_of_attack; }

SectionFlow::Node blended(const SectionFlow::Node& first, const SectionFlow::Node& second, double share) {
  return {std::lerp(first.place, second.place, share), std::lerp(first.pressure, second.pressure, share),
          std::lerp(first.skin_friction, second.skin_friction, share), (share < 0.5 ? first : second).turbulent};
}

}  // namespace

SectionFlow blended(const SectionFlow& first, const SectionFlow& second, double share) {
  SectionFlow flow = first;
  for (const auto value : {&PolarPoint::angle_of_attack, &PolarPoint::lift, &PolarPoint::drag, &PolarPoint::moment}) {
    flow.coefficients.*value = std::lerp(first.coefficients.*value, second.coefficients.*value, share);
  }
  for (std::size_t side = 0; side < 2; ++side) {
    flow.transition[side] = std::lerp(first.transition[side], second.transition[side], share);
    flow.separation[side] = std::lerp(first.separation[side], second.separation[side], share);
  }
  for (std::size_t node = 0; node < flow.nodes.size(); ++node)
    flow.nodes[node] = blended(first.nodes[node], second.nodes[node], share);
  return flow;
}

SectionFlow::Node node_at(const SectionFlow& flow, double place) {
  const auto next = std::ranges::lower_bound(flow.nodes.begin() + 1, flow.nodes.end() - 1, place, std::greater{},
                                             &SectionFlow::Node::place);
  return blended(next[-1], *next, (place - next[-1].place) / (next->place - next[-1].place));
}

StripTable::StripTable(const Outline& outline, const LayerConditions& conditions, const BlendedPolar& given,
                       double reynolds_number, double aspect_ratio) {
  const bool viscous = conditions.reynolds_number > 0;
  std::vector<double> angles;
  for (int angle = viscous ? -14 : -40; angle <= (viscous ? 22 : 40); ++angle) angles.push_back(angle * degree);
  if (outline.thickness() <= thickest_section) flows_ = sweep_angles(outline, conditions, angles, 0.5);
  if (flows_.size() < 3) flows_.clear();

  PolarTable table;
  if (!given.inner->tabulated() || !given.outer->tabulated()) {
    if (flows_.empty()) {
      throw Diverged(
          fmt::format("the boundary layer of a section {:.0f} % thick has no attached solution at Re {:.3g}; give that "
                      "airfoil a polar",
                      100 * outline.thickness(), reynolds_number));
    }
    for (const SectionFlow& flow : flows_) table.points.push_back(flow.coefficients);
  }
  const auto from_given = [&](double angle) {
    const Coefficients found = given.at(angle, reynolds_number);
    return PolarPoint{angle, found.lift, found.drag, found.moment};
  };
  const bool computed_only = !table.points.empty();
  for (int degrees = -180; degrees <= 180 && !computed_only; ++degrees) {
    PolarPoint& point = table.points.emplace_back(from_given(degrees * degree));
    const double share = polar_share(point.angle_of_attack);
    if (share == 1) continue;
    // The difference at the last flow fades out.
    const PolarPoint computed = at(point.angle_of_attack).coefficients;
    const PolarPoint there = from_given(computed.angle_of_attack);
    for (const auto value : {&PolarPoint::lift, &PolarPoint::drag, &PolarPoint::moment})
      point.*value += (1 - share) * (computed.*value - there.*value);
  }
  polar_ = std::make_shared<Polar>(std::vector{table}, aspect_ratio);
}

double StripTable::polar_share(double angle) const {
  if (flows_.empty()) return 1;
  return std::clamp(std::max(angle_of(flows_.front()) - angle, angle - angle_of(flows_.back())) / (4 * degree), 0.0,
                    1.0);
}

SectionFlow StripTable::at(double angle) const {
  const auto next = std::ranges::lower_bound(flows_.begin() + 1, flows_.end() - 1, angle, {}, angle_of);
  return blended(next[-1], *next,
                 std::clamp((angle - angle_of(next[-1])) / (angle_of(*next) - angle_of(next[-1])), 0.0, 1.0));
}

}  // namespace wakeloom::panels
