#include "modules/lifting_body/panel/strip_tables.hpp"

#include <algorithm>

#include "framework/core/parallel.hpp"

namespace wakeloom::panels {
namespace {

constexpr double level_ratio = 1.6;

double aspect_ratio_of(const Pose& pose) {
  double span = 0;
  double area = 0;
  for (const Section& section : std::span(pose.sections).first(pose.panels)) {
    span += section.width;
    area += section.width * section.chord;
  }
  return square(span) / area;
}

}  // namespace

StripTables::StripTables(const Pose& pose, std::vector<Outline> outlines, const LayerConditions& conditions,
                         bool rotation)
    : conditions_(conditions),
      turning_(rotation && conditions.reynolds_number > 0 && turns_about_shaft(pose)),
      aspect_ratio_(aspect_ratio_of(pose)) {
  for (std::size_t index = 0; index < outlines.size(); ++index) {
    const BlendedPolar& given = *pose.sections[index].polar;
    const std::size_t strip = turning_ ? index % pose.panels : 0;
    const auto alike = std::ranges::find_if(families_, [&](const Family& family) {
      return family.strip == strip && family.outline == outlines[index] && family.given.inner == given.inner &&
             family.given.outer == given.outer &&
             (given.inner == given.outer || family.given.outer_share == given.outer_share);
    });
    choices_.push_back({static_cast<std::size_t>(alike - families_.begin())});
    if (alike == families_.end()) families_.push_back({std::move(outlines[index]), given, strip});
  }
}

void StripTables::choose(const Pose& pose, std::span<const double> speeds, double viscosity) {
  const auto reynolds_number = [&](std::size_t index) {
    return std::clamp(speeds[index] * pose.sections[index].chord / std::max(viscosity, 1e-30), 5e4, 1e9);
  };
  if (anchors_.empty()) {
    anchors_.resize(families_.size());
    for (Family& family : families_) family.levels.clear();  // of another start, before a restoring
    for (std::size_t index = 0; index < choices_.size(); ++index) {
      const Section& section = pose.sections[index];
      Anchor& anchor = anchors_[choices_[index].family];
      if (reynolds_number(index) <= anchor.reynolds_number) continue;
      anchor.reynolds_number = reynolds_number(index);
      if (!turning_) continue;
      const double radius = norm(across(section.position - pose.volume.centre, pose.volume.axis));
      anchor.inverse_radius = section.chord / std::max(radius, section.chord);
      anchor.spin = std::min(anchor.inverse_radius, std::abs(dot(section.spin, pose.volume.axis)) * section.chord /
                                                        std::max(speeds[index], 1e-30));
    }
  }

  // Within a quarter of the way to the next level, one table serves alone.
  std::vector<std::array<int, 2>> levels(choices_.size());
  std::vector<std::pair<std::size_t, int>> missing;
  const bool viscous = conditions_.reynolds_number > 0 && viscosity > 0;
  for (std::size_t index = 0; index < choices_.size(); ++index) {
    Choice& choice = choices_[index];
    const double height =
        viscous ? std::log(reynolds_number(index) / anchors_[choice.family].reynolds_number) / std::log(level_ratio)
                : 0;
    levels[index] = {static_cast<int>(std::floor(height + 0.25)), static_cast<int>(std::floor(height + 0.75))};
    choice.polar.outer_share = levels[index][0] == levels[index][1] ? 0 : 2 * (height - levels[index][0]) - 0.5;
    for (const int level : levels[index]) {
      if (families_[choice.family].levels.try_emplace(level).second) missing.emplace_back(choice.family, level);
    }
  }
  parallel_for(missing.size(), [&](std::size_t job) {
    Family& family = families_[missing[job].first];
    const Anchor& anchor = anchors_[missing[job].first];
    const double reynolds = anchor.reynolds_number * std::pow(level_ratio, missing[job].second);
    const LayerConditions conditions{viscous ? reynolds : 0, conditions_.critical_amplification, conditions_.trips,
                                     anchor.spin, anchor.inverse_radius};
    family.levels.at(missing[job].second) =
        std::make_shared<StripTable>(family.outline, conditions, family.given, reynolds, aspect_ratio_);
  });
  for (std::size_t index = 0; index < choices_.size(); ++index) {
    Choice& choice = choices_[index];
    for (std::size_t end = 0; end < 2; ++end)
      choice.tables[end] = families_[choice.family].levels.at(levels[index][end]).get();
    choice.polar.inner = choice.tables[0]->polar();
    choice.polar.outer = choice.tables[1]->polar();
  }
}

StripTables::Reading StripTables::read(std::size_t section, double angle) const {
  const auto [lower, upper] = choices_[section].tables;
  const double share = choices_[section].polar.outer_share;
  const double lower_weight = (1 - share) * (1 - lower->polar_share(angle));
  const double upper_weight = share * (1 - upper->polar_share(angle));
  if (lower_weight + upper_weight == 0) return {};
  return {std::max(0.0, 1 - lower_weight - upper_weight),
          blended((lower_weight > 0 ? lower : upper)->at(angle), (upper_weight > 0 ? upper : lower)->at(angle),
                  upper_weight / (lower_weight + upper_weight))};
}

}  // namespace wakeloom::panels
