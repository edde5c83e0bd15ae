#include "framework/mesh/slabs.hpp"

#include <map>
#include <numeric>

namespace wakeloom {
namespace {

// A particle takes about this many times the work and the memory of a cell without one.
constexpr double particle_weight = 3;

// Beyond its box a velocity is that of the nearest node.
Box nearest_within(Box region, const Box& box) {
  for (int axis = 0; axis < 3; ++axis) {
    region.low[axis] = std::clamp(region.low[axis], box.low[axis], box.high[axis] - 1);
    region.high[axis] = std::clamp(region.high[axis], box.low[axis] + 1, box.high[axis]);
  }
  return region;
}

// Allocates the boxes of all lists, and returns where each list's values start.
std::vector<Index> allocate_ghosts(const std::vector<std::vector<Box>>& lists, Ghosts& ghosts) {
  std::vector<Index> starts{0};
  ghosts.parts.clear();
  for (const std::vector<Box>& list : lists) {
    starts.push_back(starts.back());
    for (const Box& box : list) {
      ghosts.parts.push_back({box, starts.back()});
      starts.back() += 3 * box.count();
    }
  }
  ghosts.values.reset(static_cast<std::size_t>(starts.back()));
  return starts;
}

}  // namespace

Slabs::Slabs(const Boundaries& boundaries, Ranks& ranks)
    : boundaries_(boundaries), ranks_(&ranks), cuts_(ranks.count() - 1, {farthest_node, 0}) {}

int Slabs::owner(const Node& tile) const {
  return static_cast<int>(std::ranges::upper_bound(cuts_, Cut{tile[0], tile[2]}) - cuts_.begin());
}

void Slabs::list_pencils(const Box& box, std::vector<Box>& pencils) {
  pencils.clear();
  const Box tiles = tiles_over(box);
  for (int x = tiles.low[0]; x < tiles.high[0]; ++x) {
    for (int z = tiles.low[2]; z < tiles.high[2]; ++z) {
      pencils.push_back(overlap(hull(nodes_of({x, tiles.low[1], z}), nodes_of({x, tiles.high[1] - 1, z})), box));
    }
  }
}

void Slabs::lay(Field& field, const Box& box, std::span<const Box> parts) const {
  if (!ranks_->several()) return field.reset(box, parts);
  std::vector<Box> own;
  std::vector<Box> pencils;
  for (const Box& part : parts) {
    list_pencils(overlap(part, box), pencils);
    std::ranges::copy_if(pencils, std::back_inserter(own),
                         [&](const Box& each) { return owner_of(each) == ranks_->rank(); });
  }
  field.reset(box, own);
}

void Slabs::balance(const Box& box, const Points& particles, double cell_size) {
  if (!ranks_->several() || box.empty()) return;
  std::vector<Box> pencils;
  list_pencils(box, pencils);
  const Box tiles = tiles_over(box);
  std::vector<double> weights(pencils.size());
  constexpr std::size_t sampled = 61;  // a prime, so as not to fall in step with a tile's rows
  for (std::size_t index = 0; particles.groups() > 0 && index < particles.group_starts.back(); index += sampled) {
    const auto tile_along = [&](int axis) {
      const double node =
          std::clamp<double>(particles.positions[axis][index] / cell_size + 0.5, box.low[axis], box.high[axis] - 1);
      return tile_index(static_cast<int>(std::floor(node))) - tiles.low[axis];
    };
    weights[tile_along(0) * tiles.size(2) + tile_along(2)] += particle_weight * sampled;
  }
  ranks_->add_up(weights);
  for (std::size_t pencil = 0; pencil < pencils.size(); ++pencil)
    weights[pencil] += static_cast<double>(pencils[pencil].count());
  const double share = std::accumulate(weights.begin(), weights.end(), 0.0) / ranks_->count();
  double before = 0;
  std::size_t pencil = 0;
  for (std::size_t cut = 0; cut < cuts_.size(); ++cut) {
    while (pencil < pencils.size() && before + weights[pencil] / 2 < share * static_cast<double>(cut + 1))
      before += weights[pencil++];
    const Node tile = pencil < pencils.size() ? tiles_over(pencils[pencil]).low : tiles.high;
    cuts_[cut] = {tile[0], tile[2]};
  }
}

void Slabs::send(const Field& field, const Lists& out, const Lists& in, Ghosts& received) {
  const std::vector<Index> out_starts = allocate_ghosts(out, outgoing_);
  const std::vector<Index> in_starts = allocate_ghosts(in, received);
  parallel_for(outgoing_.parts.size(), [&](std::size_t index) {
    thread_local Block block;
    const auto& [box, start] = outgoing_.parts[index];
    field.read(box, Quantity::vorticity, block);
    for (int component = 0; component < 3; ++component) {
      std::copy_n(block[component], box.count(), outgoing_.values.data() + start + component * box.count());
    }
  });
  std::vector<Ranks::Bytes> messages(out.size());
  for (std::size_t rank = 0; rank < out.size(); ++rank) {
    messages[rank] =
        std::as_bytes(outgoing_.values.span().subspan(out_starts[rank], out_starts[rank + 1] - out_starts[rank]));
  }
  ranks_->exchange(messages, [&](int rank, std::size_t /*bytes*/) {
    return reinterpret_cast<std::byte*>(received.values.data() + in_starts[rank]);
  });
}

void Slabs::collect(Field& field) {
  if (!ranks_->several()) return;
  Lists out(ranks_->count());
  for (const Box& part : field.used()) out[owner_of(part)].push_back(part);
  out[ranks_->rank()].clear();
  send(field, out, ranks_->exchange(out), incoming_);
  field.keep_tiles([&](const Node& tile) { return owns(tile); });
  field.add(incoming_);
}

void Slabs::fetch(const Field& field, std::span<const Box> regions) {
  if (!ranks_->several() || field.box().empty()) return;
  std::map<Node, Box> by_tile;
  for (const Box& region : regions) {
    boundaries_.for_each_image(region, [&](const Image& image) {
      const Box nodes = nearest_within(image.sources(), field.box());
      for_each_node(tiles_over(nodes), [&](const Node& tile) {
        if (!owns(tile)) by_tile[tile] = hull(by_tile[tile], overlap(nodes, nodes_of(tile)));
      });
    });
  }
  Lists wanted(ranks_->count());
  for (const auto& [tile, nodes] : by_tile) wanted[owner(tile)].push_back(nodes);
  const Lists asked = ranks_->exchange(wanted);
  field.set_ghosts([&](Ghosts& ghosts) { send(field, asked, wanted, ghosts); });
}

void Slabs::fetch_around(const Field& field, const Field& around, int layers) {
  if (!ranks_->several()) return;
  std::vector<Box> regions = around.used();
  for (Box& region : regions) region = region.grown(layers);
  fetch(field, regions);
}

}  // namespace wakeloom
