#pragma once

#include <span>
#include <vector>

#include "framework/core/parallel.hpp"
#include "framework/fields/boundaries.hpp"

namespace wakeloom {

inline constexpr int tile_size = 16;  // nodes along each edge
inline constexpr std::array<Index, 3> tile_strides{1, tile_size, square(Index{tile_size})};

inline int tile_index(int node_index) {
  static_assert(tile_size == 16);
  return node_index >> 4;  // rounds down, for negative indices too
}

inline Box nodes_of(const Node& tile) {
  const Node low{tile[0] * tile_size, tile[1] * tile_size, tile[2] * tile_size};
  return {low, {low[0] + tile_size, low[1] + tile_size, low[2] + tile_size}};
}

// The indices of the tiles that hold the nodes of a box.
inline Box tiles_over(const Box& nodes) {
  if (nodes.empty()) return {};
  Box tiles;
  for (int axis = 0; axis < 3; ++axis) {
    tiles.low[axis] = tile_index(nodes.low[axis]);
    tiles.high[axis] = tile_index(nodes.high[axis] - 1) + 1;
  }
  return tiles;
}

// Parts of other ranks' tiles, each as three dense components.
struct Ghosts {
  struct Part {
    Box nodes;
    Index start;
  };
  std::vector<Part> parts;
  Buffer<Real> values;
};

// A vector at each node of a box, stored as a set of tiles. Where no tile is stored the field is zero.
class Field {
 public:
  // Stores the tiles that touch any of `parts`. Their values are unspecified afterwards.
  void reset(const Box& box, std::span<const Box> parts);
  void reset(const Box& box) { reset(box, {&box, 1}); }
  void reset_like(const Field& other) { reset(other.box_, other.used_); }

  void assign(const Field& other);

  // Becomes the sum of `terms` within `box`. The first only takes its tiles.
  void reset_for_sum(const Box& box, std::span<const Field* const> terms);
  void assign_sum(const Box& box, std::span<const Field* const> terms);

  // These keep the other values. The first is given each tile's indices, and the second stores more tiles if it must.
  void keep_tiles(const std::function<bool(const Node&)>& wanted);
  void add(const Ghosts& parts);

  // Has `fill` give parts of tiles that are stored elsewhere, at most one of each, which `read` and `at` then find.
  void set_ghosts(const std::function<void(Ghosts&)>& fill) const;

  [[nodiscard]] const Box& box() const { return box_; }

  // The nodes of each stored tile, cut to the box.
  [[nodiscard]] const std::vector<Box>& tiles() const { return tiles_; }

  // Of each stored tile, the smallest box around the parts that it was stored for. Work may skip the other nodes, and
  // leaves them zero.
  [[nodiscard]] const std::vector<Box>& used() const { return used_; }

  [[nodiscard]] Index used_nodes() const;

  // Whether all nodes of a region are in use.
  [[nodiscard]] bool covers(const Box& region) const;

  // The number of the stored tile with these tile indices, or -1.
  [[nodiscard]] int find_tile(const Node& tile_indices) const {
    return tile_range_.contains(tile_indices) ? numbers_[tile_range_.offset(tile_indices)] : -1;
  }

  // The same over `tiles_over(box())`.
  [[nodiscard]] std::span<const int> tile_numbers() const { return numbers_; }

  // [tile][component][z][y][x], with each component padded by a cache line, to avoid a power-of-two stride.
  static constexpr Index component_stride = cube(Index{tile_size}) + 16;
  [[nodiscard]] const Buffer<Real>& values() const { return values_; }

  // One component from `node` onwards along x, as far as the edge of the tile that holds the node.
  [[nodiscard]] Real* row(std::size_t tile, int component, const Node& node) {
    return values_.data() + offset(tile, component, node);
  }
  [[nodiscard]] const Real* row(std::size_t tile, int component, const Node& node) const {
    return values_.data() + offset(tile, component, node);
  }

  [[nodiscard]] Vec3 get(std::size_t tile, const Node& node) const {
    return {*row(tile, 0, node), *row(tile, 1, node), *row(tile, 2, node)};
  }
  void set(std::size_t tile, const Node& node, const Vec3& value) {
    for (int axis = 0; axis < 3; ++axis) *row(tile, axis, node) = static_cast<Real>(value[axis]);
  }

  // At any node; slow.
  [[nodiscard]] Vec3 at(const Node& node) const;

  // Copies a region, which may reach past the box and the boundaries, into a block. All ghost layers are filled here.
  void read(const Box& region, Quantity quantity, Block& block, const Boundaries& boundaries = {}) const;

  // `block` covers the tile's nodes that are in use.
  void write(std::size_t tile, const Block& block);

  // Adds the part of `block` that lies in the tile.
  void add(std::size_t tile, const Block& block);
  void zero(std::size_t tile);

  // Calls visit(tile, node) for every node in use, in parallel.
  template <class Visit>
  void for_each(const Visit& visit) const {
    values_.require_on_host();
    parallel_for(tiles_.size(),
                 [&](std::size_t tile) { for_each_node(used_[tile], [&](const Node& node) { visit(tile, node); }); });
  }

  // Sums, in a fixed order, what accumulate(total, tile, node) adds up over each tile.
  template <class T, class Accumulate>
  [[nodiscard]] T sum(const Accumulate& accumulate) const {
    values_.require_on_host();
    return ordered_reduce(tiles_.size(), T{}, [&](std::size_t tile) {
      T total{};
      for_each_node(used_[tile], [&](const Node& node) { accumulate(total, tile, node); });
      return total;
    });
  }

 private:
  static Index offset(std::size_t tile, int component, const Node& node) {
    constexpr int mask = tile_size - 1;
    return (static_cast<Index>(tile) * 3 + component) * component_stride +
           (((node[2] & mask) * tile_size + (node[1] & mask)) * tile_size + (node[0] & mask));
  }

  void read_sources(const Box& region, Quantity quantity, Block& block) const;
  void read_inside(Block& block) const;
  [[nodiscard]] const Ghosts::Part* find_ghost(const Node& tile_indices) const;

  Box box_;
  Box tile_range_;
  std::vector<int> numbers_;  // over tile_range_
  std::vector<Box> tiles_;
  std::vector<Box> used_;
  std::vector<Box> parts_;  // work space of assign_sum
  Buffer<Real> values_;
  mutable Ghosts ghosts_;
  mutable std::vector<int> ghost_numbers_;  // like numbers_, or empty
};

}  // namespace wakeloom
