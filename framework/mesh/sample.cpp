#include "framework/mesh/sample.hpp"

namespace wakeloom {

std::optional<Vec3> sample(const Field& field, const Weights& weights, const Vec3& cells,
                           const Boundaries& boundaries) {
  Box stencil;
  std::array<std::array<double, Weights::max_width>, 3> weight{};
  for (int axis = 0; axis < 3; ++axis) {
    const double shifted = cells[axis] + 1 - weights.width / 2.0;
    const double first = std::floor(shifted);
    if (!(std::abs(first) < farthest_node - weights.width)) return std::nullopt;
    stencil.low[axis] = static_cast<int>(first);
    stencil.high[axis] = stencil.low[axis] + weights.width;
    for (int node = 0; node < weights.width; ++node) weight[axis][node] = weights.at(node, shifted - first);
  }
  bool covered = true;
  boundaries.for_each_image(stencil, [&](const Image& image) { covered = covered && field.covers(image.sources()); });
  if (!covered) return std::nullopt;
  thread_local Block block;
  field.read(stencil, Quantity::velocity, block, boundaries);
  Vec3 value;
  for_each_node(stencil, [&](const Node& node) {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) product *= weight[axis][node[axis] - stencil.low[axis]];
    value += product * block.at(node);
  });
  return value;
}

}  // namespace wakeloom
