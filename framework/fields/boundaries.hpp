#pragma once

#include <cstdint>
#include <functional>

#include "framework/fields/block.hpp"

namespace wakeloom {

// No node of any field lies beyond.
inline constexpr int farthest_node = 1 << 22;

enum class Face : std::uint8_t {
  open,
  periodic,
  symmetric,     // a slip wall: the normal velocity and the tangential vorticity are odd
  antisymmetric  // the flow crosses it at right angles: the tangential velocity and the normal vorticity are odd
};

// What a field holds, which decides its mirror images and what a read finds beyond its box.
enum class Quantity : std::uint8_t {
  vorticity,  // or its rate, or the stream function: zero beyond
  velocity    // the nearest node's value beyond
};

// Nodes that repeat or mirror some nodes within the boundaries, their sources.
struct Image {
  Box nodes;
  Node shift{};
  std::array<bool, 3> flipped{};
  bool negated = false;   // by an odd number of antisymmetric faces
  bool departed = false;  // beyond any antisymmetric face

  [[nodiscard]] Node source(const Node& node) const {
    Node result{};
    for (int axis = 0; axis < 3; ++axis) result[axis] = (flipped[axis] ? -1 : 1) * (node[axis] - shift[axis]);
    return result;
  }
  [[nodiscard]] Box sources() const;

  // The part of this image whose sources lie in a box.
  [[nodiscard]] Box image_of(const Box& box) const;

  [[nodiscard]] int sign(Quantity quantity, int component) const;

  // Copy between blocks that hold the image's nodes and their sources.
  void unfold(const Block& sources, Quantity quantity, Block& image) const;
  void fold(const Block& image, Quantity quantity, Block& sources) const;
};

// The faces of the space that the mesh covers. Two-dimensional flow is one periodic layer of cells.
struct Boundaries {
  std::array<Face, 3> low{};
  std::array<Face, 3> high{};
  // On an open side they reach to the farthest node.
  Box nodes{{-farthest_node, -farthest_node, -farthest_node}, {farthest_node, farthest_node, farthest_node}};
  bool nodes_on_faces = false;  // otherwise half a cell inside

  [[nodiscard]] bool unbounded() const { return low == decltype(low){} && high == low; }
  [[nodiscard]] bool closed(int axis) const { return low[axis] != Face::open && high[axis] != Face::open; }
  [[nodiscard]] bool periodic(int axis) const { return low[axis] == Face::periodic; }
  [[nodiscard]] bool flat(int axis) const { return periodic(axis) && nodes.size(axis) == 1; }

  // Where a mirror plane lies, in half cells from the grid's origin.
  [[nodiscard]] int low_plane(int axis) const { return 2 * nodes.low[axis] - (nodes_on_faces ? 0 : 1); }
  [[nodiscard]] int high_plane(int axis) const { return 2 * nodes.high[axis] - (nodes_on_faces ? 2 : 1); }

  // Where the nodes within the faces start, and after what distance they are repeated or mirrored, in half cells.
  [[nodiscard]] std::array<int, 2> period(int axis) const {
    if (periodic(axis)) return {2 * nodes.low[axis] - 1, 2 * nodes.size(axis)};
    return {low_plane(axis), high_plane(axis) - low_plane(axis)};
  }

  // The share of a node's cell that lies within: a half for each mirror plane that the node is on.
  [[nodiscard]] double share(const Node& node) const { return nodes_on_faces ? share_on_faces(node) : 1; }

  // A few nodes on both sides of each plane that is alone on its axis, so that they have one image for each.
  [[nodiscard]] Box across_single_planes() const;

  // Those of the flow with its mirror images. One plane leaves an axis open. Two repeat the flow after twice their
  // distance, or four times if their parities differ.
  [[nodiscard]] Boundaries without_mirrors() const;

  // The box around these nodes and their images, within `without_mirrors`.
  [[nodiscard]] Box with_mirror_images(const Box& box) const;

  // Whether a region is its own only image.
  [[nodiscard]] bool clear_of(const Box& region) const;

  // Cuts a region into images. A node on a mirror plane belongs to those on both sides.
  void for_each_image(const Box& region, const std::function<void(const Image&)>& visit) const;

 private:
  [[nodiscard]] double share_on_faces(const Node& node) const;
};

}  // namespace wakeloom
