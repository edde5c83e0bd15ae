#include "framework/simulation/wind_sensor.hpp"

#include <set>
#include "framework/interfaces/dynamic_body.hpp"

namespace wakeloom {
namespace {

Vec3 sensing_hub(const BodyState& state) {
  const BodyTraits& traits = state.body->traits();
  return traits.hub.value_or(traits.volume.centre);
}

Vec3 background_at(const Inflow& inflow, const Vec3& point, double time) {
  Vec3 wind;
  inflow.background(std::span(&point, 1), time, std::span(&wind, 1));
  return wind;
}

}  // namespace

std::vector<Vec3> wind_sensor_points(const BodyState& state, const std::deque<BodyState>& bodies, const Inflow& inflow,
                                     double end) {
  const auto* body = dynamic_cast<const DynamicBody*>(state.body.get());
  if (bodies.size() < 2 || body == nullptr || !body->senses_wind()) return {};
  const Vec3 hub = sensing_hub(state);
  const auto direction_at = [&](double time) {
    const Vec3 wind = background_at(inflow, hub, time);
    return std::atan2(wind.y, wind.x);
  };
  constexpr double spacing = 10 * degree;
  constexpr int samples = 1000;
  const double first = direction_at(0);
  std::set<long> turns{0};
  for (int sample = 1; sample <= samples && !inflow.steady(); ++sample)
    turns.insert(std::lround((direction_at(end * sample / samples) - first) / spacing));

  const double diameter = state.body->traits().diameter;
  std::vector<Vec3> points;
  for (const long turn : turns) {
    const Vec3 upwind = rotated({-1, 0, 0}, {0, 0, 1}, first + static_cast<double>(turn) * spacing);
    // It stays behind a body that stands close in front.
    double distance = diameter;
    for (const BodyState& other : bodies) {
      const Vec3 arm = sensing_hub(other) - hub;
      const bool in_line = norm(across(arm, upwind)) < other.body->traits().diameter / 2;
      if (in_line && dot(arm, upwind) > 0) distance = std::min(distance, dot(arm, upwind) / 2);
    }
    points.push_back(hub + distance * upwind);
  }
  return points;
}

void sense_wakes(const BodyState& state, std::span<const Vec3> points, const FlowField* flow, const Inflow& inflow,
                 std::optional<double> ground, double time) {
  if (points.empty() || flow == nullptr) return;
  const Vec3 hub = sensing_hub(state);
  const Vec3 wind = background_at(inflow, hub, time);
  const Vec3 point =
      std::ranges::min(points, {}, [&](const Vec3& candidate) { return dot(normalised(candidate - hub), wind); });
  Vec3 induced;
  flow->induced_velocity(std::span(&point, 1), std::span(&induced, 1));

  const double distance = norm(point - hub);
  const Vec3 downwind = (hub - point) / distance;
  dynamic_cast<DynamicBody&>(*state.body)
      .feel_wakes(induced + own_induction(state, distance, dot(wind + induced, downwind), ground, false) * downwind);
}

double own_induction(const BodyState& state, double distance, double wind, std::optional<double> ground,
                     bool over_disc) {
  // On the axis of a vortex cylinder, the induction is 1 - x / sqrt(x^2 + R^2) of that at the disc. Off the axis it
  // falls much as that of a point source, which its image in the ground is far enough to be.
  const double radius = state.pose.volume.radius;
  const double reach = std::hypot(distance, radius);
  double share = (1 - distance / reach) * (over_disc ? cube(reach / std::hypot(reach, radius / std::sqrt(2.0))) : 1);
  if (ground) share += square(radius) / 2 * distance / cube(std::hypot(distance, 2 * (sensing_hub(state).z - *ground)));
  // Momentum theory gives the induction at the disc from the thrust, up to an induction factor of 0.4.
  const double loading = 2 * value_of(state.totals, "thrust") / (state.ambient.fluid.density * pi * square(radius));
  double at_disc = 0;
  for (int pass = 0; pass < 3; ++pass) {
    const double speed = std::max(0.0, wind + share * at_disc);
    at_disc = (speed - std::sqrt(std::max(square(speed) - loading, square(0.2 * speed)))) / 2;
  }
  return share * at_disc;
}

}  // namespace wakeloom
