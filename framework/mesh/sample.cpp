#include "framework/mesh/sample.hpp"

namespace wakeloom {

std::optional<Vec3> sample(const Field& field, const Weights& weights, const Vec3& cells) {
  Box stencil;
  std::array<std::array<double, Weights::max_width>, 3> weight{};
  for (int axis = 0; axis < 3; ++axis) {
    const double shifted = cells[axis] + 1 - weights.width / 2.0;
    const double first = std::floor(shifted);
    const bool inside = first >= field.box().low[axis] && first + weights.width <= field.box().high[axis];
    if (!inside) return std::nullopt;
    stencil.low[axis] = static_cast<int>(first);
    stencil.high[axis] = stencil.low[axis] + weights.width;
    for (int node = 0; node < weights.width; ++node) weight[axis][node] = weights.at(node, shifted - first);
  }
  Vec3 value;
  for_each_node(stencil, [&](const Node& node) {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) product *= weight[axis][node[axis] - stencil.low[axis]];
    value += product * field.at(node);
  });
  return value;
}

}  // namespace wakeloom
