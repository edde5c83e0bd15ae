// The operations between the levels of a mesh. See framework/mesh/refinement.hpp.

__kernel void add_weighted(OUTFLOW, FIELD(term), Real factor, Real cell_size, int first, FIELD(sum)) {
  OPEN(term);
  OPEN(sum);
  const Box whole = whole_tile(sum, GROUP);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    const Real through = clamp(PROGRESS(cell_size * convert_float3(node)), 0.0f, 1.0f);
    const Real weight = contains(used_nodes(sum, GROUP), node) ? factor * (1 - square(through) * (3 - 2 * through)) : 0;
    set_node(sum, GROUP, node, (first ? 0 : get_node(sum, GROUP, node)) + weight * stored_at(term, node));
  }
}

// Of a coarse node, at a point so many quarters of its cell away.
FORMULA Real cubic_weight(int3 quarters) {
  const float3 x = fabs(convert_float3(quarters)) / 4;
  const float3 weights = select((x - 1) * (x - 2) * (3 - x) / 6, (x + 1) * (x - 1) * (x - 2) / 2, x < 1);
  return weights.x * weights.y * weights.z;
}

__kernel void refine(FIELD(coarse), int quantity, float3 half_cells, FIELD(fine)) {
  OPEN(coarse);
  OPEN(fine);
  const int3 shift = convert_int3(half_cells);
  const Box whole = whole_tile(fine, GROUP);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    float3 sum = quantity == VELOCITY ? get_node(fine, GROUP, node) : 0;
    for (int term = 0; term < (contains(used_nodes(fine, GROUP), node) ? 64 : 0); ++term) {
      const int3 source = ((2 * node - shift) >> 2) - 1 + (int3)(term & 3, (term >> 2) & 3, term >> 4);
      const Real weight = cubic_weight(2 * node - shift - 4 * source);
      if (weight != 0) sum += weight * read_node(coarse, quantity, source);
    }
    set_node(fine, GROUP, node, sum);
  }
}

__kernel void coarsen(FIELD(fine), float3 half_cells, FIELD(coarse)) {
  OPEN(fine);
  OPEN(coarse);
  const int3 shift = convert_int3(half_cells);
  const Box whole = whole_tile(coarse, GROUP);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    float3 sum = 0;
    for (int term = 0; term < (contains(used_nodes(coarse, GROUP), node) ? 512 : 0); ++term) {
      const int3 source = ((4 * (node - 2) + shift + 1) >> 1) + (int3)(term & 7, (term >> 3) & 7, term >> 6);
      const Real weight = cubic_weight(2 * source - shift - 4 * node);
      if (weight != 0) sum += weight * read_node(fine, VORTICITY, source);
    }
    set_node(coarse, GROUP, node, sum / 8);
  }
}
