// The operations on fields by central differences, whose ORDER and weights the host defines.

FORMULA Real difference(__global const Real* values, int node, int stride) {
  Real sum = 0;
  for (int step = ORDER / 2; step > 0; --step) sum += first_weights[step - 1] * two_cell_difference(values, node, step * stride);
  return sum;
}

__kernel void gradient_of_divergence(OUTFLOW, FIELD(whole), FIELD(source), Real cell_size, BLOCKS) {
  OPEN(whole);
  OPEN(source);
  OPEN_BLOCK(source, ORDER);
  read_block(whole, VORTICITY, region, BLOCK(0), stride);
  SYNC;
  EACH_NODE(ORDER / 2) {
    const Real divergence = difference(BLOCK(0), node, 1) + difference(BLOCK(1), node, y) + difference(BLOCK(2), node, z);
    BLOCK(3)[node] = PROGRESS(cell_size * convert_float3(node_at(region, node))) > 0 ? 0 : divergence;
  }
  SYNC;
  for (int axis = 0; axis < 3; ++axis) {
    EACH_NODE(ORDER) BLOCK(axis)[node] = difference(BLOCK(3), node, strides[axis]) / square(cell_size);
  }
  SYNC;
  write_block(source, tile, region, BLOCK(0), stride);
}

FORMULA float3 slope(Field field, int3 node, int axis) {
  float3 sum = 0;
  for (int step = ORDER / 2; step > 0; --step) {
    sum += first_weights[step - 1] * (read_node(field, VELOCITY, node + step * along(axis)) - read_node(field, VELOCITY, node - step * along(axis)));
  }
  return sum;
}

__kernel void add_shear(FIELD(vorticity), FIELD(induced), FIELD(carrying), __global const Real* layers, Real transposed,
                        Real cell_size, FIELD(rate)) {
  OPEN(vorticity);
  OPEN(induced);
  OPEN(carrying);
  OPEN(rate);
  const Box nodes = used_nodes(rate, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    __global const Real* layer = layers + 6 * (node.z - box_at(rate.table).low.z);
    float3 change = -vload3(1, layer) * read_node(induced, VELOCITY, node).z;
    for (int axis = 0; axis < 3; ++axis) {
      if (layer[axis] != 0) change += layer[axis] / cell_size * slope(induced, node, axis);
      if (transposed == 0) continue;
      const float3 curl = cross(convert_float3(along(axis)), slope(carrying, node, axis) - slope(induced, node, axis));
      change -= transposed / cell_size * cross(stored_at(vorticity, node), curl);
    }
    set_node(rate, GROUP, node, get_node(rate, GROUP, node) + change);
  }
}

FORMULA float3 curl_of(__global const Real* vectors, int stride, int node, int y, int z) {
  __global const Real* v = vectors + stride;
  __global const Real* w = vectors + 2 * stride;
  return (float3)(difference(w, node, y) - difference(v, node, z), difference(vectors, node, z) - difference(w, node, 1),
                  difference(v, node, 1) - difference(vectors, node, y));
}

// See TurbulenceTerm. The first three components hold u, and then m u x W; the others hold the inflow.
__kernel void add_turbulence(FIELD(induced), FIELD(velocity), FIELD(rate), Real cell_size, Real weak_squared, BLOCKS) {
  OPEN(induced);
  OPEN(velocity);
  OPEN(rate);
  OPEN_BLOCK(rate, ORDER);
  read_block(induced, VELOCITY, region, BLOCK(0), stride);
  read_block(velocity, VELOCITY, region, BLOCK(3), stride);
  SYNC;
  EACH_NODE(0) set(BLOCK(3) + node, stride, get(BLOCK(3) + node, stride) - get(BLOCK(0) + node, stride));
  SYNC;
  EACH_NODE(ORDER / 2) {
    const float3 u = get(BLOCK(0) + node, stride);
    set(BLOCK(0) + node, stride, interaction_weight(dot(u, u), weak_squared) * cross(u, curl_of(BLOCK(3), stride, node, y, z)));
  }
  SYNC;
  const Box nodes = used_nodes(rate, tile);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    const float3 change = curl_of(BLOCK(0), stride, offset_of(region, node), y, z) / square(cell_size);
    set_node(rate, tile, node, get_node(rate, tile, node) + change);
  }
}
