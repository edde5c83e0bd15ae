#include "framework/farm/farm_survey.hpp"

namespace wakeloom {

FarmSurvey::FarmSurvey(const Farm& farm, const Site& site, const WakeTraits& wake, Scene& scene) : farm_(farm) {
  std::vector<Vec3> around;  // the masts, wherever the wind may come from
  for (const FarmMember& member : farm.members()) {
    const BodyTraits& traits = member.state->body->traits();
    double distance = traits.diameter;
    for (const Site::Member& other : site.members()) {
      if (other.traits != &traits)
        distance = std::min(distance,
                            std::max(traits.diameter, norm(other.traits->hub_position() - traits.hub_position())) / 2);
    }
    distances_.push_back(distance);
    constexpr int directions = 12;
    for (int turn = 0; turn < (scene.inflow->table() ? directions : 1); ++turn)
      add_mast(distances_.size() - 1, rotated(normalised(member.wind), {0, 0, 1}, 2 * pi * turn / directions), around);
  }
  scene.volumes.push_back(std::move(around));

  const FarmSettings& settings = farm.settings();
  if (settings.map_spacing && !wake.sheds)
    throw KeyError("farm.map_spacing", "this wake has no flow field away from the blades; remove this key");
  if (!settings.map_spacing && (settings.map_word == "none" || !wake.takes_body_forces)) return;
  lay_map(site, settings.map_spacing.value_or(site.reference().diameter / 4));
  scene.volumes.push_back(map_);
}

double FarmSurvey::add_mast(std::size_t turbine, const Vec3& downwind, std::vector<Vec3>& points) const {
  const FarmMember& member = farm_.members()[turbine];
  const BodyTraits& traits = member.state->body->traits();
  const Vec3 hub = traits.hub_position();
  const double overhang = norm(across(hub - member.foot, {0, 0, 1}));
  const Vec3 centre = Vec3{member.foot.x, member.foot.y, hub.z} - (overhang + distances_[turbine]) * downwind;
  const Vec3 left = traits.diameter / 2 * cross({0, 0, 1}, downwind);
  points.insert(points.end(), {centre, centre + left / 2, centre - left / 2});
  constexpr int rings = 3;
  constexpr int around = (mast_points - hub_points) / rings;
  for (int ring = 0; ring < rings; ++ring) {
    for (int turn = 0; turn < around; ++turn)
      points.push_back(centre +
                       std::sqrt((ring + 0.5) / rings) * rotated(left, downwind, pi * (2 * turn + ring) / around));
  }
  return distances_[turbine];
}

// From 1 D ahead to 4 D behind, and 1.5 D to each side, where the mesh lies anyway.
void FarmSurvey::lay_map(const Site& site, double spacing) {
  const double diameter = site.reference().diameter;
  const Grid axes{farm_.centre(), spacing, normalised(across(site.direction(), {0, 0, 1}))};
  Bounds bounds;
  for (const FarmMember& member : farm_.members()) {
    const Vec3 place = axes.from_case(member.foot - axes.origin);
    bounds = joined(bounds, {place - diameter * Vec3{1, 1.5, 0}, place + diameter * Vec3{4, 1.5, 0}});
  }
  const Vec3 counts = (bounds.max - bounds.min) / spacing;
  if (counts.x * counts.y > 4e6)
    throw KeyError("farm.map_spacing", "gives over 4 million points; widen it, or use none");
  if (spacing > diameter) throw KeyError("farm.map_spacing", "must be at most a diameter");
  Grid grid = axes;
  grid.origin += axes.to_case(bounds.min);
  grid.origin.z = site.reference().hub_position().z;
  for_each_node({{}, {static_cast<int>(counts.x + 1.001), static_cast<int>(counts.y + 1.001), 1}},
                [&](const Node& node) { map_.push_back(grid.position(node)); });
}

}  // namespace wakeloom
