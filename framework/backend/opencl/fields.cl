// The operations on fields that need no stencil. See framework/backend/mesh_backend.hpp.

__kernel void add_field(FIELD(term), int first, FIELD(sum)) {
  OPEN(term);
  OPEN(sum);
  const Box whole = whole_tile(sum, GROUP);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    set_node(sum, GROUP, node, (first ? 0 : get_node(sum, GROUP, node)) + stored_at(term, node));
  }
}

__kernel void clear_beyond(OUTFLOW, FIELD(vorticity), Real cell_size) {
  OPEN(vorticity);
  const Box nodes = used_nodes(vorticity, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    if (PROGRESS(cell_size * convert_float3(node)) >= 1) set_node(vorticity, GROUP, node, 0);
  }
}

__kernel void add_where_nonzero(FIELD(correction), FIELD(vorticity)) {
  OPEN(correction);
  OPEN(vorticity);
  const Box nodes = used_nodes(vorticity, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 value = get_node(vorticity, GROUP, node);
    if (any(value != 0)) set_node(vorticity, GROUP, node, value + stored_at(correction, node));
  }
}

__kernel void enstrophy_outside(FIELD(vorticity), __global const int* inner, __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Box nodes = used_nodes(vorticity, GROUP);
  Real outside = 0;
  Real whole = 0;
  SHARE_OUT(index, count_of(nodes)) {
    const float3 value = get_node(vorticity, GROUP, node_at(nodes, index));
    if (!contains(box_at(inner), node_at(nodes, index))) outside += dot(value, value);
    whole += dot(value, value);
  }
  outside = SUM(outside);
  whole = SUM(whole);
  if (LANE == 0) vstore2((float2)(outside, whole), GROUP, results);
}

__kernel void find_peak(FIELD(vorticity), __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Box nodes = used_nodes(vorticity, GROUP);
  Real largest = 0;
  SHARE_OUT(index, count_of(nodes)) {
    const float3 value = get_node(vorticity, GROUP, node_at(nodes, index));
    largest = fmax(largest, dot(value, value));
  }
  largest = LARGEST(largest);
  if (LANE == 0) results[GROUP] = largest;
}

FORMULA Real share_along(Field field, int axis, int node) {
  __global const int* faces = faces_of(field, axis);
  return faces[1] > 0 && (2 * node == faces[0] || 2 * node == faces[0] + faces[1]) ? 0.5f : 1;
}

// Gives the members of VorticityMoments in their order, but for the weight, which comes last.
__kernel void remove_weak(FIELD(vorticity), float3 counted, Real least, __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Box nodes = used_nodes(vorticity, GROUP);
  float3 sums[6] = {(float3)0, (float3)0, (float3)0, (float3)0, (float3)0, (float3)0};
  Real values[19] = {0};
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 value = get_node(vorticity, GROUP, node);
    const float3 x = counted * convert_float3(node - nodes.low);
    const Real share = share_along(vorticity, 0, node.x) * share_along(vorticity, 1, node.y) * share_along(vorticity, 2, node.z);
    const Real magnitude = sqrt(dot(value, value));
    if (magnitude < least) {
      sums[0] += share * value;
      sums[1] += share * cross(x, value);
      set_node(vorticity, GROUP, node, 0);
    } else {
      const float3 first = share * magnitude * x;
      values[18] += share * magnitude;
      sums[2] += first;
      sums[3] += x.x * first;
      sums[4] += x.y * first;
      sums[5] += x.z * first;
    }
  }
  for (int which = 0; which < 6; ++which) vstore3(sums[which], which, values);
  for (int which = 0; which < 19; ++which) {
    const Real sum = SUM(values[which]);
    if (LANE == 0) results[19 * GROUP + which] = sum;
  }
}

__kernel void add_by_magnitude(FIELD(vorticity), float3 counted, float3 at_corner, float3 turning) {
  OPEN(vorticity);
  const Box nodes = used_nodes(vorticity, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 value = get_node(vorticity, GROUP, node);
    const float3 x = counted * convert_float3(node - box_at(vorticity.table).low);
    set_node(vorticity, GROUP, node, value + sqrt(dot(value, value)) * (at_corner + cross(turning, x)));
  }
}

FORMULA float2 wall_force(Field induced, Field velocity, float3 wind, Real weak_squared, int3 node) {
  const float3 own = read_node(induced, VELOCITY, node);
  const float2 with = (read_node(velocity, VELOCITY, node) + wind).xy;
  const float2 without = with - own.xy;
  return interaction_weight(dot(own, own), weak_squared) * (length(with) * with - length(without) * without);
}

// See WallStress, and HostMesh::add_wall_stress.
__kernel void add_wall_stress(FIELD(induced), FIELD(velocity), FIELD(rate), float3 wind, int layer, Real factor,
                              Real image_below, Real weak_squared) {
  OPEN(induced);
  OPEN(velocity);
  OPEN(rate);
  Box nodes = used_nodes(rate, GROUP);
  nodes.low.z = max(nodes.low.z, layer);
  nodes.high.z = min(nodes.high.z, layer + 2);
#define FORCE(ahead, aside) wall_force(induced, velocity, wind, weak_squared, (int3)(node.x + (ahead), node.y + (aside), layer))
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float2 here = (node.z == layer ? image_below : 1) * FORCE(0, 0);
    const Real upright = node.z == layer ? FORCE(1, 0).y - FORCE(-1, 0).y - FORCE(0, 1).x + FORCE(0, -1).x : 0;
    set_node(rate, GROUP, node, get_node(rate, GROUP, node) + factor * (float3)(here.y, -here.x, upright));
  }
}
