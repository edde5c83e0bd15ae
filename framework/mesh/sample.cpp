#include "framework/mesh/sample.hpp"

namespace wakeloom {
namespace {

Vec3 interpolate_stencil(const Field& field, Quantity quantity, const Weights& weights, const Vec3& cells,
                         const Boundaries& boundaries) {
  const Box stencil = stencil_around(weights, cells);
  std::array<std::array<double, Weights::max_width>, 3> weight{};
  for (int axis = 0; axis < 3; ++axis) {
    const double fraction = cells[axis] + 1 - weights.width / 2.0 - stencil.low[axis];
    for (int node = 0; node < weights.width; ++node) weight[axis][node] = weights.at(node, fraction);
  }
  thread_local Block block;
  field.read(stencil, quantity, block, boundaries);
  Vec3 value;
  for_each_node(stencil, [&](const Node& node) {
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) product *= weight[axis][node[axis] - stencil.low[axis]];
    value += product * block.at(node);
  });
  return value;
}

}  // namespace

Box stencil_around(const Weights& weights, const Vec3& cells) {
  Box stencil;
  for (int axis = 0; axis < 3; ++axis) {
    const double first = std::floor(cells[axis] + 1 - weights.width / 2.0);
    if (!(std::abs(first) < farthest_node - weights.width)) return {};
    stencil.low[axis] = static_cast<int>(first);
    stencil.high[axis] = stencil.low[axis] + weights.width;
  }
  return stencil;
}

bool covers_stencil(const Field& field, const Box& stencil, const Boundaries& boundaries) {
  if (stencil.empty() || boundaries.clear_of(stencil)) return !stencil.empty() && field.covers(stencil);
  bool covered = true;
  boundaries.for_each_image(stencil, [&](const Image& image) { covered = covered && field.covers(image.sources()); });
  return covered;
}

std::optional<Vec3> sample(const Field& field, const Weights& weights, const Vec3& cells,
                           const Boundaries& boundaries) {
  const Box stencil = stencil_around(weights, cells);
  if (!covers_stencil(field, stencil, boundaries)) return std::nullopt;
  return interpolate_stencil(field, Quantity::velocity, weights, cells, boundaries);
}

Vec3 sample_vorticity(const Field& field, const Weights& weights, const Vec3& cells, const Boundaries& boundaries) {
  if (field.box().empty() || stencil_around(weights, cells).empty()) return {};
  return interpolate_stencil(field, Quantity::vorticity, weights, cells, boundaries);
}

}  // namespace wakeloom
