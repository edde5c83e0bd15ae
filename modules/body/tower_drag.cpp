#include "modules/body/tower_drag.hpp"

namespace wakeloom::modules::body {

TowerDrag::TowerDrag(const Tower& tower, const std::vector<double>& heights, const BodySite& site, double lowest_tip)
    : inflow_(site.inflow), lowest_tip_(lowest_tip) {
  for (const double height : heights) factors_.push_back(site.ambient.fluid.density / 2 * tower.drag_width(height));
  if (std::ranges::any_of(factors_, [](double factor) { return factor > 0; })) heights_ = heights;
}

void TowerDrag::sample(const std::array<double, 2>& times, const Frame& foot) {
  times_ = times;
  for (std::size_t end = 0; end < 2; ++end) {
    winds_[end].resize(heights_.size());
    for (std::size_t strip = 0; strip < heights_.size(); ++strip) {
      const Vec3 point = foot.origin + heights_[strip] * foot.axes[2];
      const std::array points{point, Vec3{point.x, point.y, std::max(point.z, lowest_tip_)}};
      std::array<Vec3, 2> background;
      Vec3 turbulent;
      inflow_->background(points, times[end], background);
      inflow_->velocity(std::span(points).last(1), times[end], std::span(&turbulent, 1));
      winds_[end][strip] = background[0] + turbulent - background[1];
    }
  }
}

void TowerDrag::at(double time, const Frame& foot, std::vector<Vec3>& drag) const {
  drag.resize(winds_[0].size());
  for (std::size_t strip = 0; strip < drag.size(); ++strip) {
    const Vec3 wind = lerp(winds_[0][strip], winds_[1][strip], (time - times_[0]) / (times_[1] - times_[0]));
    const Vec3 cross_flow =
        across(wind - foot.velocity - cross(foot.spin, heights_[strip] * foot.axes[2]), foot.axes[2]);
    drag[strip] = factors_[strip] * norm(cross_flow) * cross_flow;
  }
}

}  // namespace wakeloom::modules::body
