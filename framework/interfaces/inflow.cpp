#include "framework/interfaces/inflow.hpp"

#include <vector>

namespace wakeloom {

void Inflow::resolved_velocity(const Grid& grid, double time, Block& block) const {
  thread_local std::vector<Vec3> points;
  thread_local std::vector<Vec3> values;
  points.clear();
  for_each_node(block.box(), [&](const Node& node) { points.push_back(grid.position(node)); });
  values.resize(points.size());
  velocity(points, time, values);
  for (int axis = 0; axis < 3; ++axis) {
    Real* component = block[axis];
    for (const Vec3& value : values) *component++ = static_cast<Real>(value[axis]);
  }
}

}  // namespace wakeloom
