#include "framework/wake/wake_lead.hpp"

namespace wakeloom {

WakeLead::WakeLead(const Scene& scene, double cell_size)
    : run_clock_(*scene.clock), longest_(scene.wake_step), cell_size_(cell_size), changes_(scene.bodies.size()) {
  for (const WakeSource& body : scene.bodies) poses_.push_back(body.pose);
}

void WakeLead::begin_step(double stable, const FlowField& flow) {
  if (run_clock_.step == 0) return;
  const double steps = std::max(1.0, std::floor(std::min(stable, longest_) / run_clock_.length + 1e-6));
  const double end = run_clock_.time + (steps - 1) * run_clock_.length;
  clock_ = {clock_.step + 1, end, end - clock_.time};
  for (std::size_t body = 0; body < poses_.size(); ++body) {
    const SweptVolume& volume = poses_[body]->volume;
    const int reach = static_cast<int>(std::ceil(1.5 * volume.radius / cell_size_));
    const Vec3 right = volume.radius / reach * perpendicular(volume.axis);
    Change& change = changes_[body] = {volume.centre, right, cross(volume.axis, right), reach};
    const std::vector<Vec3> points = change.points();
    change.values.resize(points.size());
    flow.induced_velocity(points, change.values);
  }
}

void WakeLead::end_step(const FlowField& flow) {
  std::vector<Vec3> after;
  for (Change& change : std::span(changes_).first(clock_.step > 0 ? changes_.size() : 0)) {
    after.resize(change.values.size());
    flow.induced_velocity(change.points(), after);
    std::ranges::transform(after, change.values, change.values.begin(), std::minus());
  }
}

void WakeLead::interpolate(std::size_t body, std::span<Vec3> velocity) const {
  const double ahead = (clock_.time - run_clock_.time) / clock_.length;
  const std::vector<Vec3>& points = poses_[body]->surface.points;
  for (std::size_t point = 0; point < points.size(); ++point)
    velocity[point] -= ahead * changes_[body].at(points[point]);
}

// The corners are drawn in to the rotor's rim, where the mesh is sure to know the velocity.
std::vector<Vec3> WakeLead::Change::points() const {
  std::vector<Vec3> all;
  for (int row = -reach; row <= reach; ++row) {
    for (int column = -reach; column <= reach; ++column)
      all.push_back(centre + reach / std::max<double>(reach, std::hypot(row, column)) * (column * right + row * up));
  }
  return all;
}

Vec3 WakeLead::Change::at(const Vec3& point) const {
  const auto place = [&](const Vec3& step) {
    const double nodes = std::clamp<double>(reach + dot(point - centre, step) / dot(step, step), 0, 2 * reach);
    const int first = std::min(static_cast<int>(nodes), 2 * reach - 1);
    return std::pair(first, nodes - first);
  };
  const auto [column, across_share] = place(right);
  const auto [row, up_share] = place(up);
  const Vec3* below = &values.at(row * (2 * reach + 1) + column);
  const Vec3* above = &values.at((row + 1) * (2 * reach + 1) + column);
  return lerp(lerp(below[0], below[1], across_share), lerp(above[0], above[1], across_share), up_share);
}

}  // namespace wakeloom
