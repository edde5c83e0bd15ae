#include "framework/bodies/site.hpp"

namespace wakeloom {
namespace {

double radius_across_wind(const BodyTraits& traits) {
  return std::max(traits.diameter / 2, traits.bluff ? 0 : traits.volume.half_length);
}

// A turbine slows the wind, so its own blowing counts only at tip-speed ratios above about 20.
double wake_speed(const Site::Member& member, double revolutions_per_diameter) {
  const BodyTraits& traits = *member.traits;
  const double wind = norm(member.wind);
  const double blown = traits.diameter / (revolutions_per_diameter * traits.revolution.value_or(infinity));
  return std::max(wind, traits.propels ? blown : blown - 2 * wind);
}

}  // namespace

std::size_t Site::choose_reference(std::span<const Member> members) {
  std::vector<const Member*> best;
  Vec3 shafts;
  for (const Member& member : members) {
    best.push_back(&member);
    if (member.traits->axial) shafts += member.traits->volume.axis;
  }
  const auto keep_highest = [&](const auto& score, double tolerance) {
    const double highest = score(*std::ranges::max(best, {}, [&](const Member* each) { return score(*each); }));
    std::erase_if(best, [&](const Member* each) { return score(*each) < highest - tolerance; });
  };
  keep_highest(
      [](const Member& member) {
        return member.traits->revolution ? 3.0 : (member.traits->turns ? 2.0 : (member.traits->bluff ? 0 : 1.0));
      },
      0);
  keep_highest([](const Member& member) { return std::log(member.traits->diameter); }, 1e-9);
  keep_highest([&](const Member& member) { return -dot(member.traits->volume.centre, shafts); },
               1e-6 * best.front()->traits->diameter);
  return static_cast<std::size_t>(std::ranges::min(best, {}, &Member::name) - members.data());
}

Site::Site(std::vector<Member> members, std::size_t reference, bool named)
    : members_(std::move(members)), reference_(reference), named_(named) {
  const Vec3& wind = members_[reference_].wind;
  const Vec3& axis = members_[reference_].traits->volume.axis;
  const Vec3 carried = wind + (speed() - norm(wind)) * (dot(wind, axis) < 0 ? -1 : 1) * axis;
  direction_ = norm(carried) > 0 ? normalised(carried) : axis;
}

// A hull counts only if there is nothing else.
bool Site::sheds(const Member& member) const { return !member.traits->bluff || member.traits == &reference(); }

double Site::resolved_diameter() const {
  if (named_) return reference().diameter;
  double largest = 0;
  double smallest_rotor = infinity;
  for (const Member& member : members_) {
    if (sheds(member)) largest = std::max(largest, member.traits->diameter);
    if (member.traits->turns) smallest_rotor = std::min(smallest_rotor, member.traits->diameter);
  }
  return std::min(largest, 1.5 * smallest_rotor);
}

double Site::speed(double revolutions_per_diameter) const {
  return wake_speed(members_[reference_], revolutions_per_diameter);
}

double Site::foremost() const {
  double least = infinity;
  for (const Member& member : members_) least = std::min(least, along(member.traits->volume.centre));
  return least;
}

double Site::last() const { return behind_all(0); }

double Site::behind_all(double diameters) const {
  double most = -infinity;
  for (const Member& member : members_) {
    most =
        std::max(most, along(member.traits->volume.centre) + (sheds(member) ? diameters * member.traits->diameter : 0));
  }
  return most;
}

double Site::time_to_travel(double diameters, double revolutions) const {
  const double common = speed(revolutions / diameters);
  if (common == 0) return infinity;
  const double first = foremost();
  double longest = 0;
  for (const Member& member : members_) {
    const BodyTraits& traits = *member.traits;
    const double own = traits.revolution ? wake_speed(member, revolutions / diameters) : common;
    longest = std::max(longest, (along(traits.volume.centre) - first) / common +
                                    (sheds(member) ? diameters * traits.diameter / own : 0));
  }
  return longest;
}

// The wake widens as in Jensen's (1983) model, at the rate that is usual over land.
std::optional<double> Site::distance_in_wake(std::size_t body, const Vec3& centre, double radius) const {
  constexpr double widening = 0.075;
  const BodyTraits& traits = *members_[body].traits;
  const Vec3 arm = centre - traits.volume.centre;
  const double distance = dot(arm, direction_);
  if (traits.bluff || distance < -1e-6 * traits.diameter) return std::nullopt;
  if (norm(across(arm, direction_)) >= radius_across_wind(traits) + radius + widening * distance) return std::nullopt;
  return std::max(distance, 0.0);
}

std::optional<Site::Waked> Site::farthest_waked() const {
  std::optional<Waked> farthest;
  for (std::size_t upwind = 0; upwind < members_.size(); ++upwind) {
    for (std::size_t downwind = 0; downwind < members_.size(); ++downwind) {
      const BodyTraits& traits = *members_[downwind].traits;
      const auto distance = distance_in_wake(upwind, traits.volume.centre, radius_across_wind(traits));
      if (upwind == downwind || !distance || (farthest && farthest->distance >= *distance)) continue;
      farthest = Waked{upwind, downwind, *distance};
    }
  }
  return farthest;
}

double Site::farthest_behind(std::size_t body, std::span<const Vec3> points) const {
  double farthest = 0;
  for (const Vec3& point : points)
    farthest = std::max(farthest, distance_in_wake(body, point, members_[body].traits->diameter / 2).value_or(0));
  return farthest;
}

double Site::farthest_along(std::span<const Vec3> points) const {
  double farthest = -infinity;
  for (std::size_t body = 0; body < members_.size(); ++body)
    farthest = std::max(farthest, along(members_[body].traits->volume.centre) + farthest_behind(body, points));
  return farthest;
}

}  // namespace wakeloom
