#include "modules/body/tower_clearance.hpp"

namespace wakeloom::modules::body {

void TowerClearance::add(const Tower& tower, const Frame& foot, const Posture& posture, bool counts) {
  const Frame& hub = posture.hub;
  const Vec3 reach = foot.to_local(hub.origin - foot.origin);
  if (tower.radius(reach.z) == 0 || std::hypot(reach.x, reach.y) == 0) return;
  const Vec3 outwards = normalised({reach.x, reach.y, 0});
  const double down = reach.z > 0 ? -1 : 1;  // a tower may hang
  const bool first = tips_.empty();
  tips_.resize(posture.blades.size());
  for (std::size_t blade = 0; blade < tips_.size(); ++blade) {
    const Vec3 tip =
        hub.to_local(posture.points[(blade + 1) * posture.points.size() / tips_.size() - 1].origin - hub.origin);
    const Vec3 passing = reach + foot.to_local(hub.to_world({tip.x, 0, down * std::hypot(tip.y, tip.z)}));
    const Tip now{std::atan2(tip.y, down * tip.z), dot(passing, outwards) - tower.radius(passing.z)};
    const Tip before = std::exchange(tips_[blade], now);
    if (first || (before.angle < 0) == (now.angle < 0) || std::abs(now.angle - before.angle) > pi) continue;
    last_ = std::lerp(before.gap, now.gap, before.angle / (before.angle - now.angle));
    if (counts) least_ = std::min(least_.value_or(infinity), *last_);
  }
  if (first) last_ = std::ranges::min(tips_, {}, [](const Tip& tip) { return std::abs(tip.angle); }).gap;
}

}  // namespace wakeloom::modules::body
