// What kernels on fields share. A field has the same tiles as on the host, and a work-group takes one of them, with
// neighbouring work-items on neighbouring nodes along x.

typedef float Real;
typedef int Index;
#define FORMULA static inline
#define MEMORY __global

#define LANE ((int)get_local_id(0))
#define LANES ((int)get_local_size(0))
#define GROUP ((int)get_group_id(0))
#define MOST_LANES 256
#define SYNC barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define SHARE_OUT(index, count) for (int index = LANE; index < (count); index += LANES)

FORMULA Real square(Real value) { return value * value; }

typedef struct {
  int3 low;
  int3 high;
} Box;

FORMULA Box box_at(__global const int* table) { return (Box){vload3(0, table), vload3(1, table)}; }
FORMULA Box grown(Box box, int layers) { return (Box){box.low - layers, box.high + layers}; }
FORMULA Box overlap(Box a, Box b) { return (Box){max(a.low, b.low), max(max(a.low, b.low), min(a.high, b.high))}; }
FORMULA bool contains(Box box, int3 node) { return all(node >= box.low) && all(node < box.high); }

FORMULA int count_of(Box box) {
  const int3 size = box.high - box.low;
  return size.x * size.y * size.z;
}

FORMULA int offset_of(Box box, int3 node) {
  const int3 size = box.high - box.low;
  const int3 at = node - box.low;
  return (at.z * size.y + at.y) * size.x + at.x;
}

FORMULA int3 node_at(Box box, int offset) {
  const int3 size = box.high - box.low;
  const int row = offset / size.x;
  const int layer = row / size.y;
  return box.low + (int3)(offset - row * size.x, row - layer * size.y, layer);
}

FORMULA int3 along(int axis) { return (int3)(axis == 0, axis == 1, axis == 2); }

// Three components that lie `stride` apart.
FORMULA float3 get(__global const Real* values, size_t stride) {
  return (float3)(values[0], values[stride], values[2 * stride]);
}

FORMULA void set(__global Real* values, size_t stride, float3 value) {
  values[0] = value.x;
  values[stride] = value.y;
  values[2 * stride] = value.z;
}

// The table holds the box; the range of tiles; their count; five numbers for each axis's faces; each tile's nodes in
// use; and the number of each tile of the range.
typedef struct {
  __global Real* values;
  __global const int* table;
} Field;

#define FIELD(name) __global Real *name##_values, __global const int *name##_table
#define OPEN(name) const Field name = {name##_values, name##_table}
#define COMPONENT_STRIDE (4096 + 16)
enum { VORTICITY, VELOCITY };

FORMULA Box used_nodes(Field field, int tile) { return box_at(field.table + 28 + 6 * tile); }

FORMULA Box whole_tile(Field field, int tile) {
  const int3 low = used_nodes(field, tile).low & ~15;
  return (Box){low, low + 16};
}

FORMULA __global Real* place_of(Field field, int tile, int3 node) {
  node &= 15;
  return field.values + (size_t)tile * 3 * COMPONENT_STRIDE + (node.z * 16 + node.y) * 16 + node.x;
}

FORMULA float3 get_node(Field field, int tile, int3 node) { return get(place_of(field, tile, node), COMPONENT_STRIDE); }

FORMULA void set_node(Field field, int tile, int3 node, float3 value) {
  set(place_of(field, tile, node), COMPONENT_STRIDE, value);
}

// Zero outside the box, and where no tile is stored.
FORMULA float3 stored_at(Field field, int3 node) {
  if (!contains(box_at(field.table), node)) return 0;
  const int tile = field.table[28 + 6 * field.table[12] + offset_of(box_at(field.table + 6), node >> 4)];
  return tile < 0 ? 0 : get_node(field, tile, node);
}

// Where the faces start and how far apart they are, in half cells; whether they are periodic; and whether the low and
// the high one are antisymmetric.
FORMULA __global const int* faces_of(Field field, int axis) { return field.table + 13 + 5 * axis; }

// The node within the faces of which this one is an image. See Boundaries::for_each_image.
FORMULA int source_along(Field field, int axis, int quantity, int node, float3* sign) {
  __global const int* faces = faces_of(field, axis);
  const int from_start = 2 * node - faces[0];
  const int length = faces[1];
  if (length == 0 || (from_start >= 0 && from_start < length)) return node;
  const int copy = from_start / length - (from_start % length < 0);
  const int crossings = faces[copy > 0 ? 4 : 3] * ((abs(copy) + 1) / 2) + faces[copy > 0 ? 3 : 4] * (abs(copy) / 2);
  if (crossings % 2 != 0) *sign = -*sign;
  if (faces[2] || copy % 2 == 0) return node - copy * length / 2;
  *sign *= convert_float3(quantity == VELOCITY ? 1 - 2 * along(axis) : 2 * along(axis) - 1);
  return faces[0] + (copy + 1) / 2 * length - node;
}

// At any node, as Field::read has it.
FORMULA float3 read_node(Field field, int quantity, int3 node) {
  float3 sign = 1;
  node.x = source_along(field, 0, quantity, node.x, &sign);
  node.y = source_along(field, 1, quantity, node.y, &sign);
  node.z = source_along(field, 2, quantity, node.z, &sign);
  const Box box = box_at(field.table);
  return sign * stored_at(field, quantity == VELOCITY ? max(min(node, box.high - 1), box.low) : node);
}

FORMULA void read_block(Field field, int quantity, Box region, __global Real* block, int stride) {
  SHARE_OUT(index, count_of(region)) set(block + index, stride, read_node(field, quantity, node_at(region, index)));
}

// Gives the tile's nodes in use their values from a block, and the others zero.
FORMULA void write_block(Field field, int tile, Box region, __global const Real* block, int stride) {
  const Box whole = whole_tile(field, tile);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    set_node(field, tile, node, contains(used_nodes(field, tile), node) ? get(block + offset_of(region, node), stride) : 0);
  }
}

// A tile's scratch is a Block as on the host, so stencils are the same flat loops. See Launch::run_on_blocks.
#define BLOCKS __global Real *scratch, int stride, int components, int first_tile
#define OPEN_BLOCK(field, ghosts)                            \
  const int tile = first_tile + GROUP;                       \
  const Box region = grown(used_nodes(field, tile), ghosts); \
  const int y = region.high.x - region.low.x;                \
  const int z = y * (region.high.y - region.low.y);          \
  const int strides[3] = {1, y, z}
#define BLOCK(component) (scratch + ((size_t)GROUP * components + (component)) * stride)
#define EACH_NODE(layers) \
  for (int node = (layers) * (1 + y + z) + LANE; node < count_of(region) - (layers) * (1 + y + z); node += LANES)

// See OutflowZone.
#define OUTFLOW                                                                                             \
  float3 direction, Real begin, Real end, Real fade, float3 middle, Real radius, float3 left, Real left_end, \
      float3 right, Real right_end
#define ASIDE(position)                                       \
  fmax(length(cross((position) - middle, direction)) - radius, \
       fmax(dot(position, left) - left_end, dot(position, right) - right_end))
#define PROGRESS(position) \
  (fmax(fmax(dot(position, direction) - end, begin - dot(position, direction)), ASIDE(position)) / fade + 1)

// The larger, or NaN if either is.
FORMULA Real worse(Real a, Real b) { return isnan(a) || a > b ? a : b; }

// Over the work-group, in a fixed order. All its items call these, and get the result.
FORMULA Real reduce(Real value, bool add, __local Real* shared) {
  barrier(CLK_LOCAL_MEM_FENCE);
  shared[LANE] = value;
  barrier(CLK_LOCAL_MEM_FENCE);
  value = shared[0];
  for (int lane = 1; lane < LANES; ++lane) value = add ? value + shared[lane] : worse(value, shared[lane]);
  return value;
}
#define SUM(value) reduce(value, true, shared)
#define LARGEST(value) reduce(value, false, shared)
#define OPEN_SUMS __local Real shared[MOST_LANES]

// This item's share of the largest value on the block's tile.
FORMULA Real largest_within(__global const Real* values, Box region, int ghosts) {
  const Box nodes = grown(region, -ghosts);
  Real largest = 0;
  SHARE_OUT(index, count_of(nodes)) largest = worse(largest, values[offset_of(region, node_at(nodes, index))]);
  return largest;
}
