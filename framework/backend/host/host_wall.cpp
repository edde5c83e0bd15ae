#include "framework/backend/host/host_mesh.hpp"
#include "framework/mesh/stencils.hpp"

namespace wakeloom {

void HostMesh::add_wall_stress(const WallStress& stress, Field& rate) {
  const int layer = stress.layer;
  const double factor = -stress.coefficient / (2 * square(cell_size()));
  // Half a cell above the ground, the layer's mirror image is its neighbour.
  const double image_below = boundaries().nodes_on_faces ? 0 : 1;
  parallel_for(rate.tiles().size(), [&](std::size_t tile) {
    Box nodes = rate.used()[tile];
    nodes.low[2] = std::max(nodes.low[2], layer);
    nodes.high[2] = std::min(nodes.high[2], layer + 2);
    if (nodes.low[2] >= nodes.high[2]) return;
    thread_local Block induced;
    thread_local Block force;  // f over two cells; comes in as the velocity
    const Box region{{nodes.low[0] - 1, nodes.low[1] - 1, layer}, {nodes.high[0] + 1, nodes.high[1] + 1, layer + 1}};
    stress.induced.read(region, Quantity::velocity, induced, boundaries());
    stress.velocity.read(region, Quantity::velocity, force, boundaries());
    for_each_node(region, [&](const Node& node) {
      const Vec3 own = induced.at(node);
      const Vec3 with = across(force.at(node) + stress.wind, {0, 0, 1});
      const Vec3 without = across(with - own, {0, 0, 1});
      const Real weight =
          interaction_weight(static_cast<Real>(dot(own, own)), static_cast<Real>(square(stress.weak_speed)));
      const Vec3 value = factor * weight * (norm(with) * with - norm(without) * without);
      for (int axis = 0; axis < 3; ++axis) force[axis][region.offset(node)] = static_cast<Real>(value[axis]);
    });
    for_each_node(nodes, [&](const Node& node) {
      const auto at = [&](int x, int y) { return force.at({node[0] + x, node[1] + y, layer}); };
      Vec3 curl = (node[2] == layer ? image_below : 1) * cross(at(0, 0), {0, 0, 1});
      if (node[2] == layer) curl.z = at(1, 0).y - at(-1, 0).y - at(0, 1).x + at(0, -1).x;
      rate.set(tile, node, rate.get(tile, node) + curl);
    });
  });
}

}  // namespace wakeloom
