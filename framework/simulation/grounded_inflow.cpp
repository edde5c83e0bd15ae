#include "framework/simulation/grounded_inflow.hpp"

#include <algorithm>
#include <vector>

namespace wakeloom {

double GroundedInflow::vertical_share(double z) const {
  if (open_->follows_ground()) return z < ground_ ? -1 : 1;
  const double height = std::clamp((z - ground_) / layer_, -1.0, 1.0);
  return height * (2 - std::abs(height));
}

void GroundedInflow::ask(decltype(&Inflow::velocity) method, std::span<const Vec3> points, double time,
                         std::span<Vec3> result) const {
  std::vector<Vec3> mirrored;
  if (std::ranges::any_of(points, [&](const Vec3& point) { return point.z < ground_; })) {
    std::ranges::transform(points, std::back_inserter(mirrored), [&](const Vec3& point) { return above(point); });
  }
  ((*open_).*method)(mirrored.empty() ? points : mirrored, time, result);
  for (std::size_t index = 0; index < points.size(); ++index) result[index].z *= vertical_share(points[index].z);
}

void GroundedInflow::resolved_velocity(const Grid& grid, double time, Block& block) const {
  const Box box = block.box();
  const Index plane = block.strides()[2];
  const auto z_of = [&](int layer) { return grid.position({0, 0, layer}).z; };
  const auto start_of = [&](Block& whole, int axis, int layer) {
    return whole[axis] + (layer - whole.box().low[2]) * plane;
  };
  int lowest_above = box.low[2];
  while (lowest_above < box.high[2] && z_of(lowest_above) < ground_) ++lowest_above;

  if (lowest_above == box.low[2]) {
    open_->resolved_velocity(grid, time, block);
  } else {
    // Fills the block's layers from `low` to `high`; layer z is layer sign z of that grid.
    const auto fill = [&](const Grid& from, int sign, int low, int high) {
      if (low == high) return;
      thread_local Block part;
      part.reset(
          {{box.low[0], box.low[1], sign > 0 ? low : 1 - high}, {box.high[0], box.high[1], sign > 0 ? high : 1 - low}});
      open_->resolved_velocity(from, time, part);
      for (int axis = 0; axis < 3; ++axis) {
        for (int z = low; z < high; ++z) std::copy_n(start_of(part, axis, sign * z), plane, start_of(block, axis, z));
      }
    };
    Grid mirrored = grid;
    // A little higher, so that rounding cannot put the image of a node on the ground below it.
    mirrored.origin.z = 2 * ground_ - grid.origin.z + 1e-9 * grid.cell_size;
    fill(mirrored, -1, box.low[2], lowest_above);
    fill(grid, 1, lowest_above, box.high[2]);
  }
  for (int z = box.low[2]; z < box.high[2]; ++z) {
    const auto share = static_cast<Real>(vertical_share(z_of(z)));
    if (share == 1) continue;
    for (Real& w : std::span(start_of(block, 2, z), static_cast<std::size_t>(plane))) w *= share;
  }
}

}  // namespace wakeloom
