// Sums over pairs, with a target for each work-item. HOW, WHAT, FILAMENTS and TILE come from the host, and so does the
// text of pair_formulas.cl, in place of the word below.

typedef float Real;
typedef float Lanes;
typedef float3 Triple;
typedef bool Mask;

typedef struct {
  Real position[3];
  Real vector[3];
  Real scale;
  Real core_radius;
} Source;

typedef struct {
  Real c0;
  Real c1;
  Real c2;
  Real limit;
  int terms;
  __global const Real* series;  // of the stream function or the velocity, and then of the slope
} Shape;

#define FORMULA static inline __attribute__((always_inline))
#define STAGED __local const
#define TRIPLE(values) vload3(0, values)
#define each(value) ((Real)(value))
#define mul_add mad
#define least min
#define root sqrt
#define inverse_root rsqrt
#define rough_inverse_root native_rsqrt
#define rough_inverse native_recip
#define log_one_plus log1p
#define pick(mask, yes, no) ((mask) ? (yes) : (no))
#define none(mask) (!(mask))
#define dot_plus(a, b, start) (dot(a, b) + (start))
#define plus(sum, factor, a) ((sum) + (factor) * (a))

// Clenshaw's recurrence.
FORMULA void sum_series(int what, const Shape* shape, Real x, Real* values) {
  for (int which = 0; which < (what == 2 ? 2 : 1); ++which) {
    __global const Real* series = shape->series + which * shape->terms;
    Real next = 0;
    Real last = 0;
    for (int term = shape->terms - 1; term > 0; --term) {
      const Real value = mad(2 * x, next, series[term] - last);
      last = next;
      next = value;
    }
    values[which] = mad(x, next, series[0] - last);
  }
}

PAIR_FORMULAS

#define TRIPLES (WHAT == GRADIENT ? 4 : 1)

// A task is its first target, their count, and its first and end run. A run is its first and end source. Sources pass
// through local memory a tile at a time, and each tile is summed apart, which keeps the rounding small.
__kernel void sum_pairs(__global const Source* sources, __global const Real* targets, __global const int4* tasks,
                        __global const int2* runs, float3 closed, Real limit, int terms, __global const Real* series,
                        __global Real* results) {
  __local Prepared staged[TILE];
  const int lane = get_local_id(0);
  const int4 task = tasks[get_group_id(0)];
  const Shape shape = {closed.x, closed.y, closed.z, limit, terms, series};
  const Triple target = vload3(task.x + min(lane, task.y - 1), targets);
  Triple totals[4] = {(float3)0, (float3)0, (float3)0, (float3)0};
  for (int run = task.z; run < task.w; ++run) {
    for (int first = runs[run].x; first < runs[run].y; first += TILE) {
      const int count = min(TILE, runs[run].y - first);
      barrier(CLK_LOCAL_MEM_FENCE);
      if (lane < count && FILAMENTS) staged[lane] = prepared(sources[first + lane]);
      if (lane < count && !FILAMENTS) staged[lane].source = sources[first + lane];
      barrier(CLK_LOCAL_MEM_FENCE);
      Triple sums[4] = {(float3)0, (float3)0, (float3)0, (float3)0};
      for (int index = 0; index < (lane < task.y ? count : 0); ++index) {
        if (FILAMENTS) add_filament(HOW, WHAT, &staged[index], &shape, target, sums);
        if (!FILAMENTS) add_particle(HOW, WHAT, &staged[index].source, &shape, target, sums);
      }
      for (int part = 0; part < TRIPLES; ++part) totals[part] += sums[part];
    }
  }
  for (int part = 0; part < TRIPLES && lane < task.y; ++part) vstore3(totals[part], (size_t)TRIPLES * (task.x + lane) + part, results);
}
