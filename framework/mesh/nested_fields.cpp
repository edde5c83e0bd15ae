#include "framework/mesh/nested_fields.hpp"

#include "framework/mesh/refinement.hpp"

namespace wakeloom {

NestedFields::Part& NestedFields::add(const Grid& grid, const Boundaries& boundaries, const OutflowZone& zone) {
  if (levels_.empty() || levels_.back().grid.cell_size != grid.cell_size) levels_.push_back({grid, boundaries});
  return levels_.back().parts.emplace_back(Part{zone});
}

Box NestedFields::box() const {
  const Box& coarse = levels_.front().parts.front().velocity.box();
  if (coarse.empty()) return {};
  const Grid& fine = levels_.back().grid;
  const auto in_fine_cells = [&](const Node& node) {
    return (levels_.front().grid.position(node) - fine.origin) / fine.cell_size;
  };
  // A coarse node stands for its cell.
  const double half = (levels_.front().grid.cell_size / fine.cell_size - 1) / 2;
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = static_cast<int>(std::ceil(in_fine_cells(coarse.low)[axis] - half - 1e-3));
    box.high[axis] = static_cast<int>(std::ceil(in_fine_cells(coarse.high)[axis] - half - 1e-3));
  }
  return overlap(box, levels_.back().boundaries.nodes);
}

void NestedFields::read(std::size_t level, const Box& region, Quantity quantity, Block& block) const {
  const Level& own = levels_[level];
  const auto read_part = [&](const Part& part, const Box& nodes, Block& values) {
    (quantity == Quantity::velocity ? part.velocity : part.vorticity).read(nodes, quantity, values, own.boundaries);
  };
  if (level == 0) return read_part(own.parts.front(), region, block);
  const Refinement refinement(own.grid, levels_[level - 1].grid);
  Block values;
  read(level - 1, refinement.coarse_nodes(region), quantity, values);
  refinement.refine(values, region, block);
  for (const Part& part : own.parts) {
    // With the images that a finer level's interpolation reads.
    Box known = part.velocity.box();
    for (int axis = 0; axis < 3 && !known.empty(); ++axis) {
      if (known.low[axis] == own.boundaries.nodes.low[axis]) known.low[axis] -= Refinement::width;
      if (known.high[axis] == own.boundaries.nodes.high[axis]) known.high[axis] += Refinement::width;
    }
    const Box nodes = quantity == Quantity::velocity ? overlap(region, known) : region;
    if (nodes.empty()) continue;
    read_part(part, nodes, values);
    for_each_node(nodes, [&](const Node& node) {
      const auto share = static_cast<Real>(part.zone.share(own.grid.local(node)));
      for (int axis = 0; axis < 3 && share > 0; ++axis) {
        Real& value = block[axis][region.offset(node)];
        value += share * (values[axis][nodes.offset(node)] - value);
      }
    });
  }
}

}  // namespace wakeloom
