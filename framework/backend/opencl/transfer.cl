// Between particles and the mesh, as in framework/mesh/transfer.hpp: a work-group takes a group of particles and its
// patch of nodes. WIDTH and `polynomial` are the mapping's. A register's six arrays lie `stride` apart.

// A group's first and end particle, the start of its patch, and the patch's box.
#define GROUP_ENTRY 9

FORMULA float3 shifted(float3 position, Real cells_per_metre) {
  return fma(position, (float3)cells_per_metre, (float3)(1 - WIDTH / 2.0f));
}

FORMULA float3 weight_of(int node, float3 fraction) {
  float3 value = polynomial[node][WIDTH - 1];
  for (int power = WIDTH - 2; power >= 0; --power) value = value * fraction + polynomial[node][power];
  return value;
}

// The host may have found the box, and rounded the other way.
FORMULA int3 first_node(float3 cells, Box box) { return clamp(convert_int3_sat(floor(cells)), box.low, box.high - WIDTH); }

// Gives each group's highest shifted position along each axis, and its lowest with the other sign.
__kernel void locate(__global const Real* positions, int stride, __global const int* starts, Real cells_per_metre,
                     __global Real* results) {
  OPEN_SUMS;
  Real extremes[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
  for (int index = starts[GROUP] + LANE; index < starts[GROUP + 1]; index += LANES) {
    const float3 cells = shifted(get(positions + index, stride), cells_per_metre);
    const Real values[6] = {cells.x, cells.y, cells.z, -cells.x, -cells.y, -cells.z};
    for (int which = 0; which < 6; ++which) extremes[which] = worse(extremes[which], values[which]);
  }
  for (int which = 0; which < 6; ++which) {
    const Real extreme = LARGEST(extremes[which]);
    if (LANE == 0) results[6 * GROUP + which] = extreme;
  }
}

// A stencil holds exactly one node of each remainder modulo WIDTH along x, y and z. So each work-item takes the nodes
// of one such remainder and passes over all the particles: no two write one node, and the order of the sums is fixed.
// The weights wait in local memory, sorted by remainder.
#define BATCH 64
__kernel void spread(__global const Real* positions, __global const Real* source, int first_array, int stride,
                     __global const int* groups, __global const Real* scales, Real cells_per_metre,
                     __global Real* patches) {
  __local Real weights[BATCH][3][WIDTH];
  __local int offsets[BATCH][3][WIDTH];
  __local Real values[BATCH][3];
  __global const int* group = groups + GROUP_ENTRY * GROUP;
  const Box box = box_at(group + 3);
  const int3 size = box.high - box.low;
  const int count = count_of(box);
  __global Real* patch = patches + 3 * (size_t)group[2];
  SHARE_OUT(index, 3 * count) patch[index] = 0;
  for (int first = group[0]; first < group[1]; first += BATCH) {
    const int particles = min(BATCH, group[1] - first);
    SYNC;
    SHARE_OUT(particle, particles) {
      const float3 cells = shifted(get(positions + first + particle, stride), cells_per_metre);
      const int3 corner = first_node(cells, box);
      vstore3(scales[GROUP] * get(source + (size_t)first_array * stride + first + particle, stride), 0, values[particle]);
      for (int node = 0; node < WIDTH; ++node) {
        const float3 weight = weight_of(node, cells - convert_float3(corner));
        const int3 at = corner - box.low + node;
        const int3 remainder = at % WIDTH;
        weights[particle][0][remainder.x] = weight.x;
        weights[particle][1][remainder.y] = weight.y;
        weights[particle][2][remainder.z] = weight.z;
        offsets[particle][0][remainder.x] = at.x;
        offsets[particle][1][remainder.y] = at.y * size.x;
        offsets[particle][2][remainder.z] = at.z * size.x * size.y;
      }
    }
    SYNC;
    SHARE_OUT(slot, WIDTH * WIDTH * WIDTH) {
      const int x = slot % WIDTH;
      const int y = slot / WIDTH % WIDTH;
      const int z = slot / (WIDTH * WIDTH);
      // Particles that follow each other mostly share the node, whose sum waits in a register.
      int held = offsets[0][0][x] + offsets[0][1][y] + offsets[0][2][z];
      float3 sum = 0;
      for (int particle = 0; particle < particles; ++particle) {
        const int node = offsets[particle][0][x] + offsets[particle][1][y] + offsets[particle][2][z];
        if (node != held) {
          set(patch + held, count, get(patch + held, count) + sum);
          held = node;
          sum = 0;
        }
        sum += weights[particle][0][x] * weights[particle][1][y] * weights[particle][2][z] * vload3(0, values[particle]);
      }
      set(patch + held, count, get(patch + held, count) + sum);
    }
  }
}

// An image's group, the box of its sources, its shift, its direction along each axis, and each component's sign.
#define IMAGE_ENTRY 16

// Each tile adds up the images of patches that `listed` gives it, in their order.
__kernel void add_patches(__global const Real* patches, __global const int* groups, __global const int* images,
                          __global const int* starts, __global const int* listed, int quantity, FIELD(density)) {
  OPEN(density);
  SHARE_OUT(index, 3 * COMPONENT_STRIDE) place_of(density, GROUP, (int3)0)[index] = 0;
  for (int entry = starts[GROUP]; entry < starts[GROUP + 1]; ++entry) {
    SYNC;
    __global const int* image = images + IMAGE_ENTRY * listed[entry];
    __global const int* group = groups + GROUP_ENTRY * image[0];
    const Box box = box_at(group + 3);
    const Box part = overlap(box_at(image + 1), used_nodes(density, GROUP));
    SHARE_OUT(index, count_of(part)) {
      const int3 node = node_at(part, index);
      const int3 from = vload3(0, image + 7) + vload3(0, image + 10) * node;
      float3 sign = convert_float3(vload3(0, image + 13));
      // Nothing is folded at an antisymmetric face, so its odd components do not cancel by themselves.
      const int nodes[3] = {node.x, node.y, node.z};
      for (int axis = 0; axis < 3; ++axis) {
        __global const int* faces = faces_of(density, axis);
        const int from_start = 2 * nodes[axis] - faces[0];
        if ((faces[3] && from_start == 0) || (faces[4] && from_start == faces[1])) {
          sign *= convert_float3(quantity == VELOCITY ? along(axis) : 1 - along(axis));
        }
      }
      const float3 value = get(patches + 3 * (size_t)group[2] + offset_of(box, from), count_of(box));
      set_node(density, GROUP, node, get_node(density, GROUP, node) + sign * value);
    }
  }
}

__kernel void interpolate(FIELD(field), int quantity, __global const Real* positions, __global Real* target,
                          int first_array, int stride, __global const int* groups, __global const Real* scales,
                          float3 shift, Real cells_per_metre, __global Real* patches) {
  OPEN(field);
  __global const int* group = groups + GROUP_ENTRY * GROUP;
  const Box box = box_at(group + 3);
  const int3 size = box.high - box.low;
  const int count = count_of(box);
  __global Real* patch = patches + 3 * (size_t)group[2];
  read_block(field, quantity, box, patch, count);
  SYNC;
  for (int index = group[0] + LANE; index < group[1]; index += LANES) {
    const float3 cells = shifted(get(positions + index, stride), cells_per_metre);
    const int3 corner = first_node(cells, box);
    float3 weights[WIDTH];
    for (int node = 0; node < WIDTH; ++node) weights[node] = weight_of(node, cells - convert_float3(corner));
    float3 sum = 0;
#pragma unroll
    for (int z = 0; z < WIDTH; ++z) {
#pragma unroll
      for (int y = 0; y < WIDTH; ++y) {
        __global const Real* row = patch + offset_of(box, corner) + (z * size.y + y) * size.x;
        float3 along_x = 0;
#pragma unroll
        for (int x = 0; x < WIDTH; ++x) along_x += weights[x].x * get(row + x, count);
        sum += weights[y].y * weights[z].z * along_x;
      }
    }
    set(target + (size_t)first_array * stride + index, stride, scales[GROUP] * sum + shift);
  }
}
