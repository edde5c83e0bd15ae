#include "modules/far_field/octree.hpp"

#include <numeric>

#include "framework/core/parallel.hpp"

namespace wakeloom::modules::far_field {
namespace {

// Deeper cells would be too small for single precision to place their interpolation nodes.
constexpr std::size_t deepest = 14;

using Counts = std::array<std::size_t, 9>;  // what stays, and then each octant

Point end_of(const Source& source) {
  return {source.position[0] + source.vector[0], source.position[1] + source.vector[1],
          source.position[2] + source.vector[2]};
}

// Reorders `items` by bin, keeping their order within each.
template <class T, class Bin>
Counts sort_into_bins(std::span<T> items, T* spare, std::uint8_t* bins, const Bin& bin_of) {
  for (std::size_t index = 0; index < items.size(); ++index)
    bins[index] = static_cast<std::uint8_t>(bin_of(items[index]));
  Counts counts{};
  for (std::size_t index = 0; index < items.size(); ++index) ++counts[bins[index]];
  Counts next{};
  std::exclusive_scan(counts.begin(), counts.end(), next.begin(), std::size_t{0});
  for (std::size_t index = 0; index < items.size(); ++index) spare[next[bins[index]]++] = items[index];
  std::copy_n(spare, items.size(), items.begin());
  return counts;
}

Vec3 gaps(const Extent& a, const Extent& b) {
  Vec3 gap;
  for (int axis = 0; axis < 3; ++axis)
    gap[axis] = std::max({Real{0}, a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]});
  return gap;
}

}  // namespace

double axial_gap(const Extent& a, const Extent& b) {
  const Vec3 gap = gaps(a, b);
  return std::max({gap.x, gap.y, gap.z});
}

double distance(const Extent& a, const Extent& b) { return norm(gaps(a, b)); }

void Octree::build(std::span<const Source> sources, bool filaments, std::span<const Point> targets,
                   const TreeRules& rules) {
  rules_ = rules;
  filaments_ = filaments;
  sources_.assign(sources.begin(), sources.end());
  spare_sources_.resize(sources.size());
  source_bins_.resize(sources.size());
  targets_.resize(targets.size());
  spare_targets_.resize(targets.size());
  target_bins_.resize(targets.size());
  for (std::size_t index = 0; index < targets.size(); ++index)
    targets_[index] = {targets[index], static_cast<std::uint32_t>(index)};

  Cell root{.sources = sources.size(), .own_sources = sources.size(), .targets = targets.size()};
  measure(root);
  Extent all = root.own_extent;
  all.include(root.target_extent.low);
  all.include(root.target_extent.high);
  root.centre = lerp(to_vec3(all.low), to_vec3(all.high), 0.5);
  for (int axis = 0; axis < 3; ++axis) root.half = std::max(root.half, 0.500001 * (all.high[axis] - all.low[axis]));
  root.half = std::max({root.half, 1e-6 * norm(root.centre), 1e-12});

  const double needed = root.half;
  // Each level divides a uniform cloud's leaves by eight, so their cost would jump about with its size. A root that is
  // up to twice as large makes them half full whatever the size.
  if (!filaments) {
    const double levels = std::log2(2 * static_cast<double>(std::max(sources.size(), targets.size())) /
                                    static_cast<double>(rules.leaf_size)) /
                          3;
    root.half *= std::exp2(std::ceil(levels) - levels);
    // Where it is overlapping cores that keep cells from splitting, the leaves should be just as small as those allow.
    const double least = 1.001 * root.own_reach / (3 - rules.bulge);
    const Vec3 edges = to_vec3(root.own_extent.high) - to_vec3(root.own_extent.low);
    const double leaves = static_cast<double>(sources.size()) / static_cast<double>(rules.leaf_size);
    const bool even = std::ranges::all_of(
        sources, [&](const Source& source) { return source.core_radius == sources[0].core_radius; });
    if (even && least > 0 && 16 * leaves * cube(2 * least) > edges.x * edges.y * edges.z) {
      root.half = least * std::exp2(std::ceil(std::log2(needed / least)));
    }
  }

  cells_.assign(1, root);
  level_starts_.assign(1, 0);
  while (level_starts_.back() < cells_.size()) {
    const std::size_t first = level_starts_.back();
    const std::size_t count = cells_.size() - first;
    level_starts_.push_back(cells_.size());
    children_.resize(std::max(children_.size(), count));
    parallel_for(count, [&](std::size_t index) { split(first + index, root.target_extent); });
    for (std::size_t index = 0; index < count; ++index) {
      cells_[first + index].first_child = cells_.size();
      cells_.insert(cells_.end(), children_[index].begin(), children_[index].begin() + cells_[first + index].children);
    }
  }
  target_leaves_.clear();
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    if (cells_[index].children == 0 && cells_[index].targets > 0) target_leaves_.push_back(index);
  }
  points_.resize(targets_.size());
  std::ranges::transform(targets_, points_.begin(), &Target::position);
}

void Octree::split(std::size_t index, const Extent& all_targets) {
  Cell& cell = cells_[index];
  cell.own_sources = cell.sources;
  // A cell with no target near it acts only through its expansion, and need not be split.
  const bool has_near_targets = axial_gap(cell.cube(3), all_targets) == 0;
  if (std::max(cell.sources, cell.targets) <= rules_.leaf_size || !has_near_targets || level_starts_.size() > deepest) {
    measure(cell);
    return;
  }
  const Point centre = to_point(cell.centre);
  const auto quarter = static_cast<Real>(cell.half / 2);
  const auto room = static_cast<Real>(rules_.bulge) * quarter;
  const auto largest_core = static_cast<Real>((3 - rules_.bulge) * quarter / rules_.reach);
  const Real share = filaments_ ? Real{0.5} : 0;
  const auto bin_of_source = [=](const Source& source) {
    int octant = 0;
    bool fits = source.core_radius <= largest_core;
    for (int axis = 0; axis < 3; ++axis) {
      const Real half = share * source.vector[axis];
      const Real middle = source.position[axis] + half - centre[axis];
      octant |= static_cast<int>(middle >= 0) << axis;
      fits &= share == 0 || std::abs(std::abs(middle) - quarter) + std::abs(half) <= room;
    }
    return fits ? 1 + octant : 0;
  };
  const auto bin_of_target = [=](const Target& target) {
    int octant = 0;
    for (int axis = 0; axis < 3; ++axis) octant |= static_cast<int>(target.position[axis] >= centre[axis]) << axis;
    return 1 + octant;
  };
  const Counts sources =
      sort_into_bins(std::span(sources_).subspan(cell.first_source, cell.sources),
                     spare_sources_.data() + cell.first_source, source_bins_.data() + cell.first_source, bin_of_source);
  const Counts targets =
      sort_into_bins(std::span(targets_).subspan(cell.first_target, cell.targets),
                     spare_targets_.data() + cell.first_target, target_bins_.data() + cell.first_target, bin_of_target);
  cell.own_sources = sources[0];
  measure(cell);
  Cell child{.half = cell.half / 2,
             .parent = index,
             .first_source = cell.first_source + sources[0],
             .first_target = cell.first_target};
  for (int octant = 0; octant < 8; ++octant) {
    for (int axis = 0; axis < 3; ++axis) {
      const int upper = (octant >> axis) & 1;
      child.centre[axis] = cell.centre[axis] + (2 * upper - 1) * child.half;
      child.place[axis] = 2 * cell.place[axis] + upper;
    }
    child.sources = sources[1 + octant];
    child.targets = targets[1 + octant];
    if (child.sources + child.targets > 0) children_[index - level_starts_.end()[-2]][cell.children++] = child;
    child.first_source += child.sources;
    child.first_target += child.targets;
  }
}

void Octree::measure(Cell& cell) const {
  Extent own;
  Real core = 0;
  for (const Source& source : own_sources(cell)) {
    own.include(source.position);
    if (filaments_) own.include(end_of(source));
    core = std::max(core, source.core_radius);
  }
  Extent targets;
  for (const Target& target : std::span(targets_).subspan(cell.first_target, cell.targets))
    targets.include(target.position);
  cell.own_extent = own;
  cell.own_reach = rules_.reach * core;
  cell.target_extent = targets;
}

void Octree::store(const Cell& cell, std::span<const double> values, std::span<double> result) const {
  const std::size_t width = values.size() / cell.targets;
  for (std::size_t target = 0; target < cell.targets; ++target) {
    std::copy_n(&values[target * width], width, &result[targets_[cell.first_target + target].index * width]);
  }
}

}  // namespace wakeloom::modules::far_field
