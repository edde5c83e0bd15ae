// The operations on particles that need no mapping. See framework/backend/mesh_backend.hpp.

// Unused terms have no factor, and are not read.
__kernel void combine(__global const Real* first, Real first_factor, __global const Real* second, Real second_factor,
                      __global const Real* third, Real third_factor, __global const Real* fourth, Real fourth_factor,
                      __global Real* target, int count) {
  const size_t index = get_global_id(0);
  if (index >= count) return;
  Real sum = first_factor * first[index];
  if (second_factor != 0) sum += second_factor * second[index];
  if (third_factor != 0) sum += third_factor * third[index];
  if (fourth_factor != 0) sum += fourth_factor * fourth[index];
  target[index] = sum;
}

FORMULA bool holds_vorticity(Field vorticity, int3 node) { return any(read_node(vorticity, VORTICITY, node) != 0); }

FORMULA bool gets_particle(Field vorticity, int3 node) {
  bool near = holds_vorticity(vorticity, node);
  for (int side = 0; side < 6 && !near; ++side) near = holds_vorticity(vorticity, node + (side % 2 * 2 - 1) * along(side / 2));
  return near;
}

// In the host's order: y changes fastest, and x slowest. Each work-item takes a run of the group's nodes.
FORMULA int3 nth_node(Box box, int index) { return node_at((Box){box.low.yzx, box.high.yzx}, index).zxy; }
FORMULA int run_start(Box box, int lane) { return count_of(box) * lane / LANES; }

FORMULA int count_in_run(Field vorticity, Box box) {
  int count = 0;
  for (int index = run_start(box, LANE); index < run_start(box, LANE + 1); ++index) {
    count += gets_particle(vorticity, nth_node(box, index));
  }
  return count;
}

__kernel void count_particles(FIELD(vorticity), __global const int* boxes, __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Real count = SUM(count_in_run(vorticity, box_at(boxes + 6 * GROUP)));
  if (LANE == 0) results[GROUP] = count;
}

// The cell size comes in two parts, so that positions round as the host's do from double precision.
__kernel void make_particles(FIELD(vorticity), __global const int* boxes, __global const int* starts,
                             __global const Real* volumes, Real cell_size, Real cell_size_rest, __global Real* particles,
                             int stride) {
  OPEN(vorticity);
  __local int counts[MOST_LANES];
  const Box box = box_at(boxes + 6 * GROUP);
  counts[LANE] = count_in_run(vorticity, box);
  SYNC;
  __global Real* particle = particles + starts[GROUP];
  for (int lane = 0; lane < LANE; ++lane) particle += counts[lane];
  for (int index = run_start(box, LANE); index < run_start(box, LANE + 1); ++index) {
    const int3 node = nth_node(box, index);
    if (!gets_particle(vorticity, node)) continue;
    set(particle, stride, fma(convert_float3(node), (float3)cell_size, cell_size_rest * convert_float3(node)));
    set(particle++ + 3 * (size_t)stride, stride, volumes[GROUP] * stored_at(vorticity, node));
  }
}

__kernel void find_progress(OUTFLOW, __global const Real* particles, int stride, int count, __global Real* progress) {
  const size_t index = get_global_id(0);
  if (index < count) progress[index] = PROGRESS(get(particles + index, stride));
}

FORMULA Real share_left(Real progress) { return progress <= 0 ? 1 : square(cospi(progress / 2)); }

__kernel void fade_out(OUTFLOW, __global Real* particles, int stride, int count, __global const Real* progress) {
  const size_t index = get_global_id(0);
  if (index >= count) return;
  const Real now = PROGRESS(get(particles + index, stride));
  if (now <= 0 || now <= progress[index]) return;
  __global Real* strength = particles + 3 * (size_t)stride + index;
  set(strength, stride, (now >= 1 ? 0 : share_left(now) / share_left(progress[index])) * get(strength, stride));
}
