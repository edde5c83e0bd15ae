// The steps of a convolution between its transforms. `sizes` holds the box, then the lengths, and then how far each
// axis has values. A row has room for its spectrum.

FORMULA size_t place_in(__global const int* sizes, int3 at) {
  return ((size_t)at.z * sizes[7] + at.y) * (sizes[6] / 2 + 1) * 2 + at.x;
}

__kernel void pad(FIELD(vorticity), __global const int* sizes, __global Real* x, __global Real* y, __global Real* z) {
  OPEN(vorticity);
  const Box filled = {(int3)0, vload3(3, sizes)};
  if (get_global_id(0) >= count_of(filled)) return;
  const int3 at = node_at(filled, get_global_id(0));
  const Box box = box_at(sizes);
  const float3 value = contains(box, box.low + at) ? read_node(vorticity, VORTICITY, box.low + at) : 0;
  x[place_in(sizes, at)] = value.x;
  y[place_in(sizes, at)] = value.y;
  z[place_in(sizes, at)] = value.z;
}

// The Green's function is [z][y][x] over one octant, and the wavenumbers of the three axes follow each other.
__kernel void multiply(__global const Real* green, __global const Real* wavenumbers, int curl, __global const int* sizes,
                       __global float2* x, __global float2* y, __global float2* z) {
  const int3 lengths = vload3(2, sizes);
  const Box spectrum = {(int3)0, (int3)(lengths.x / 2 + 1, lengths.yz)};
  const size_t index = get_global_id(0);
  if (index >= count_of(spectrum)) return;
  const int3 at = node_at(spectrum, index);
  const Real factor = green[offset_of((Box){(int3)0, lengths / 2 + 1}, min(at, lengths - at))];
  float3 re = factor * (float3)(x[index].x, y[index].x, z[index].x);
  float3 im = factor * (float3)(x[index].y, y[index].y, z[index].y);
  if (curl) {
    const float3 k = (float3)(wavenumbers[at.x], wavenumbers[lengths.x + at.y], wavenumbers[lengths.x + lengths.y + at.z]);
    const float3 turned = cross(k, re);
    re = cross(im, k);
    im = turned;
  }
  x[index] = (float2)(re.x, im.x);
  y[index] = (float2)(re.y, im.y);
  z[index] = (float2)(re.z, im.z);
}

__kernel void unpad(FIELD(result), __global const int* sizes, __global Real* x, __global Real* y, __global Real* z) {
  OPEN(result);
  const Box whole = whole_tile(result, GROUP);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    const size_t at = place_in(sizes, node - box_at(sizes).low);
    set_node(result, GROUP, node, contains(box_at(result.table), node) ? (float3)(x[at], y[at], z[at]) : 0);
  }
}
