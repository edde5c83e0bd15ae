#pragma once

#include <algorithm>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom::modules::lifting_body {

// A wake sheds each step's change of circulation as one filament, a step's travel behind the trailing edge. A model
// that resolves the chord needs the latest of those as a continuous vortex sheet, and keeps them here for one section.
class ShedHistory {
 public:
  // Of a section's wake in this step, in m and across the span.
  static double travel(const BladeFlow& flow, std::size_t section) {
    const auto& [inner, row, outer] = flow.induction.newest[section];
    return norm(across(inner.to - inner.from + outer.to - outer.from, flow.pose.sections[section].spanwise)) / 2;
  }

  // Calls visit(near, far, shed, slope) for this step and the earlier ones. Between those distances (m) behind the
  // trailing edge lies the circulation shed + slope * this step's circulation.
  template <class Visit>
  void for_each_step(double travel, double chord, const Visit& visit) const {
    double distance = std::max(travel, 1e-6 * chord);
    visit(0.0, distance, steps_.empty() ? 0 : steps_.front().circulation, -1.0);
    for (const Step& step : steps_) {
      const double near = distance;
      distance += std::max(step.travel, 1e-6 * chord);
      visit(near, distance, step.shed, 0.0);
    }
  }

  // The circulation (m^2/s) is positive with lift.
  void add(double travel, double circulation) {
    constexpr std::size_t remembered = 32;
    steps_.insert(steps_.begin(),
                  {travel, circulation, (steps_.empty() ? 0 : steps_.front().circulation) - circulation});
    steps_.resize(std::min(steps_.size(), remembered));
  }

  // Starts an empty history from steady flow.
  void start_from(double circulation) {
    if (steps_.empty()) steps_.push_back({0, circulation, 0});
  }

  void keep(Archive& archive) { archive("", steps_); }

 private:
  struct Step {
    double travel;
    double circulation;
    double shed;

    void keep(Archive& archive) { archive("distance", travel)("circulation", circulation)("shed_circulation", shed); }
  };
  std::vector<Step> steps_;  // the latest first
};

}  // namespace wakeloom::modules::lifting_body
