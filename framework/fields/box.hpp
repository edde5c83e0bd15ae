#pragma once

#include <algorithm>
#include <array>

#include "framework/core/numbers.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// A node's indices along x, y and z on the unbounded grid.
using Node = std::array<int, 3>;

// The nodes from `low` up to but not including `high`.
struct Box {
  Node low{};
  Node high{};

  [[nodiscard]] int size(int axis) const { return high[axis] - low[axis]; }
  [[nodiscard]] Node shape() const { return {size(0), size(1), size(2)}; }
  [[nodiscard]] bool empty() const { return size(0) <= 0 || size(1) <= 0 || size(2) <= 0; }
  [[nodiscard]] Index count() const { return empty() ? 0 : Index{size(0)} * size(1) * size(2); }

  // A node's place in a dense array over this box, x running fastest.
  [[nodiscard]] Index offset(const Node& node) const {
    return (Index{node[2] - low[2]} * size(1) + (node[1] - low[1])) * size(0) + (node[0] - low[0]);
  }

  [[nodiscard]] std::array<Index, 3> strides() const { return {1, size(0), Index{size(0)} * size(1)}; }

  [[nodiscard]] bool contains(const Node& node) const {
    return node[0] >= low[0] && node[0] < high[0] && node[1] >= low[1] && node[1] < high[1] && node[2] >= low[2] &&
           node[2] < high[2];
  }

  [[nodiscard]] Box grown(int layers) const {
    if (empty()) return {};
    return {{low[0] - layers, low[1] - layers, low[2] - layers},
            {high[0] + layers, high[1] + layers, high[2] + layers}};
  }

  friend bool operator==(const Box&, const Box&) = default;
};

inline Box overlap(const Box& a, const Box& b) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = std::max(a.low[axis], b.low[axis]);
    box.high[axis] = std::min(a.high[axis], b.high[axis]);
  }
  return box.empty() ? Box{} : box;
}

inline Box hull(const Box& a, const Box& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = std::min(a.low[axis], b.low[axis]);
    box.high[axis] = std::max(a.high[axis], b.high[axis]);
  }
  return box;
}

template <class Visit>
void for_each_node(const Box& box, const Visit& visit) {
  for (int z = box.low[2]; z < box.high[2]; ++z) {
    for (int y = box.low[1]; y < box.high[1]; ++y) {
      for (int x = box.low[0]; x < box.high[0]; ++x) visit(Node{x, y, z});
    }
  }
}

// Cubic cells without bounds. Wake positions are stored relative to the origin, so map coordinates lose nothing.
struct Grid {
  Vec3 origin;           // m, the position of node (0, 0, 0)
  double cell_size = 1;  // m
  Vec3 along{1, 0, 0};   // its x axis, which is level. Only a grid that is seen from outside a turned wake has another.

  [[nodiscard]] Vec3 local(const Node& node) const {
    return {cell_size * node[0], cell_size * node[1], cell_size * node[2]};
  }
  [[nodiscard]] Vec3 to_case(const Vec3& a) const {
    return {along.x * a.x - along.y * a.y, along.y * a.x + along.x * a.y, a.z};
  }
  [[nodiscard]] Vec3 from_case(const Vec3& a) const {
    return {along.x * a.x + along.y * a.y, along.x * a.y - along.y * a.x, a.z};
  }
  [[nodiscard]] Vec3 position(const Node& node) const { return origin + to_case(local(node)); }
};

}  // namespace wakeloom
