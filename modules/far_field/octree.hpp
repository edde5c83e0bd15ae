#pragma once

#include <algorithm>
#include <vector>

#include "framework/fields/box.hpp"
#include "framework/summation/pairs.hpp"

namespace wakeloom::modules::far_field {

// The smallest box around some points.
struct Extent {
  static constexpr Real far = std::numeric_limits<Real>::max();
  Point low{far, far, far};
  Point high{-far, -far, -far};

  void include(const Point& point) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
};

// The widest gap between two boxes along any axis, and the distance between them.
double axial_gap(const Extent& a, const Extent& b);
double distance(const Extent& a, const Extent& b);

struct Cell {
  Vec3 centre{};
  double half = 0;  // m, half its edge
  Node place{};     // among the cells of its level
  std::size_t parent = 0;
  std::size_t first_child = 0;
  std::size_t children = 0;
  // Ranges in the tree's order. The cell's own sources, which none of its children holds, come first.
  std::size_t first_source = 0;
  std::size_t sources = 0;
  std::size_t own_sources = 0;
  std::size_t first_target = 0;
  std::size_t targets = 0;
  Extent target_extent{};
  Extent own_extent{};
  double own_reach = 0;  // m, beyond which the own sources are as good as singular

  [[nodiscard]] int octant() const { return (place[0] & 1) + 2 * (place[1] & 1) + 4 * (place[2] & 1); }

  // The cube about its centre that is so many times its size.
  [[nodiscard]] Extent cube(double times) const {
    const Vec3 corner{times * half, times * half, times * half};
    return {to_point(centre - corner), to_point(centre + corner)};
  }
};

struct TreeRules {
  std::size_t leaf_size;  // a cell with more sources or targets is split
  double reach;           // core radii, beyond which a source is as good as singular
  double bulge;           // a cell's filaments lie within this multiple of its size
};

// An adaptive octree over sources and targets together.
//
// A source goes down into a child only if it fits: a filament must lie within the bulged cell, and a core must not
// reach past the cell's neighbours. So a few long filaments or large cores cost direct sums of their own, but no one
// else's.
class Octree {
 public:
  void build(std::span<const Source> sources, bool filaments, std::span<const Point> targets, const TreeRules& rules);

  // Parents come before their children, and each level is a range of cells.
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] const std::vector<std::size_t>& level_starts() const { return level_starts_; }
  [[nodiscard]] const std::vector<std::size_t>& target_leaves() const { return target_leaves_; }

  [[nodiscard]] SourceRun sources(const Cell& cell) const {
    return std::span(sources_).subspan(cell.first_source, cell.sources);
  }
  [[nodiscard]] SourceRun own_sources(const Cell& cell) const { return sources(cell).first(cell.own_sources); }
  [[nodiscard]] std::span<const Point> targets(const Cell& cell) const {
    return std::span(points_).subspan(cell.first_target, cell.targets);
  }

  // Copies the values of a cell's targets to their places in the caller's order.
  void store(const Cell& cell, std::span<const double> values, std::span<double> result) const;

 private:
  struct Target {
    Point position;
    std::uint32_t index;
  };

  void split(std::size_t index, const Extent& all_targets);
  void measure(Cell& cell) const;

  TreeRules rules_{};
  bool filaments_ = false;
  std::vector<Cell> cells_;
  std::vector<std::size_t> level_starts_;
  std::vector<std::size_t> target_leaves_;
  std::vector<std::array<Cell, 8>> children_;  // of each cell of the level that is being split
  std::vector<Source> sources_;
  std::vector<Source> spare_sources_;
  std::vector<Target> targets_;
  std::vector<Target> spare_targets_;
  std::vector<std::uint8_t> source_bins_;
  std::vector<std::uint8_t> target_bins_;
  std::vector<Point> points_;
};

}  // namespace wakeloom::modules::far_field
