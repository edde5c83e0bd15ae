#include "framework/wake/force_projector.hpp"

#include <numeric>

#include "framework/mesh/differences.hpp"
#include "framework/mesh/smear.hpp"

namespace wakeloom {
namespace {

// Of the curl. The corrections for smearing assume an exact one.
constexpr int curl_order = 8;

}  // namespace

ForceProjector::ForceProjector(const CouplingSite& site, std::vector<double> weights, double width)
    : scene_(site.scene),
      layout_(site.layout),
      pose_(*site.body.pose),
      weights_(std::move(weights)),
      spacing_(std::max(width, 1.0) * layout_.grid.cell_size / 2),
      transfer_(site.params.mapping->weights(), layout_.grid.cell_size) {
  if (weights_.size() % 2 == 1 && std::abs(std::accumulate(weights_.begin(), weights_.end(), 0.0) - 1) < 1e-6) return;
  throw KeyError("bodies." + site.body.name + ".model.projection", "its weights must be an odd number, and sum to 1");
}

Box ForceProjector::reach() const {
  return layout_.folded(layout_.nodes_within(pose_.volume.bounds()).grown(Weights::max_width / 2));
}

const Particles& ForceProjector::project(std::span<const PointForce> forces) {
  const double step = scene_.clock->length;
  particles_.reset_in_chunks(forces.size());
  for (std::size_t index = 0; index < forces.size(); ++index) {
    set(particles_.write_positions(), index, forces[index].position);
    set(particles_.write_strengths(), index, -step / scene_.fluid.density * forces[index].force);
  }
  const Box box = transfer_.locate(particles_.points());
  transfer_.deposit(particles_.strengths(), box, impulse_);
  smear(impulse_, weights_, curl_order / 2, blocks_);
  take_curl();
  return particles_;
}

// Nodes below 1e-4 of the peak vorticity are left out, so that the Gaussian's tail does not widen the wake's box.
void ForceProjector::take_curl() {
  const Block& impulse = blocks_[0];
  Block& curl = blocks_[1];
  curl.zero();
  const auto area = static_cast<Real>(square(layout_.grid.cell_size));  // a cell's volume over its size
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    const int last = (axis + 2) % 3;
    add_first_difference(curl_order, impulse[last], curl.run(curl_order / 2), curl.strides()[next], area, curl[axis]);
    add_first_difference(curl_order, impulse[next], curl.run(curl_order / 2), curl.strides()[last], -area, curl[axis]);
  }
  const Box inner = curl.box().grown(-curl_order / 2);
  double peak = 0;
  for_each_node(inner, [&](const Node& node) { peak = std::max(peak, dot(curl.at(node), curl.at(node))); });
  std::vector<Node> nodes;
  std::vector<std::size_t> sizes;
  for_each_node(tiles_over(inner), [&](const Node& tile) {
    const std::size_t before = nodes.size();
    for_each_node(overlap(nodes_of(tile), inner), [&](const Node& node) {
      if (dot(curl.at(node), curl.at(node)) > 1e-8 * peak) nodes.push_back(node);
    });
    sizes.push_back(nodes.size() - before);
  });
  particles_.reset(sizes);
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    set(particles_.write_positions(), index, layout_.grid.local(nodes[index]));
    set(particles_.write_strengths(), index, curl.at(nodes[index]));
  }
}

}  // namespace wakeloom
