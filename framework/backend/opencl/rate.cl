// The change of vorticity, as in framework/mesh/vorticity_rate.hpp. The host defines GHOSTS, the form of stretching
// (BY_CURL, BY_FLUX) and the SubGridOperation (EDDY_DIFFUSION, BILAPLACIAN, BY_STRAIN, BY_VORTICITY, BASE_RATE, PASSES).

#define OMEGA(component) BLOCK(component)
#define U(component) BLOCK(3 + (component))
#define RATE(component) BLOCK(6 + (component))
#define SPARE(component) BLOCK(9 + (component))

#define VISCOSITY SPARE(PASSES > 0 ? 6 : BILAPLACIAN ? 3 : 0)

FORMULA float3 slope_of(__global const Real* vectors, int stride, int node, int along_axis) {
  float3 slope = 0;
#pragma unroll
  for (int step = ORDER / 2; step > 0; --step) {
    slope += first_weights[step - 1] *
             (get(vectors + node + step * along_axis, stride) - get(vectors + node - step * along_axis, stride));
  }
  return slope;
}

// Gives each tile's largest squared gradient, squared speed where the flux form meets vorticity, and damping.
__kernel void find_rate(FIELD(vorticity), FIELD(whole), FIELD(induced), FIELD(velocity), FIELD(rate), int has_inflow,
                        Real cell_size, float3 per_metre, Real transposed, Real diffusivity, __global Real* results,
                        BLOCKS) {
  OPEN(vorticity);
  OPEN(whole);
  OPEN(induced);
  OPEN(velocity);
  OPEN(rate);
  OPEN_BLOCK(rate, GHOSTS);
  OPEN_SUMS;
  read_block(vorticity, VORTICITY, region, OMEGA(0), stride);
  read_block(velocity, VELOCITY, region, U(0), stride);
  if (has_inflow) read_block(induced, VELOCITY, region, SPARE(0), stride);
  SYNC;
  const Box nodes = used_nodes(rate, tile);
  const Real along_axis[3] = {per_metre.x, per_metre.y, per_metre.z};
  Real steepest = 0;
  Real fastest = 0;
  SHARE_OUT(index, count_of(nodes)) {
    const int node = offset_of(region, node_at(nodes, index));
    const float3 omega = get(OMEGA(0) + node, stride);
    float3 slopes[3];
    float3 change = 0;
    float3 curl = 0;
    Real gradient = 0;
#pragma unroll
    for (int axis = 0; axis < 3; ++axis) {
      slopes[axis] = slope_of(U(0), stride, node, strides[axis]);
      gradient += dot(slopes[axis], slopes[axis]);
      curl += cross(convert_float3(along(axis)), has_inflow ? slope_of(SPARE(0), stride, node, strides[axis]) : slopes[axis]);
#pragma unroll
      for (int step = ORDER / 2; step > 0; --step) {
        change += diffusivity * second_weights[step - 1] *
                  (get(OMEGA(0) + node + step * strides[axis], stride) +
                   get(OMEGA(0) + node - step * strides[axis], stride) - 2 * omega);
        if (BY_FLUX) {
          const int ahead = node + step * strides[axis];
          const int behind = node - step * strides[axis];
          change += along_axis[axis] * first_weights[step - 1] *
                    (OMEGA(axis)[ahead] * get(U(0) + ahead, stride) - OMEGA(axis)[behind] * get(U(0) + behind, stride));
        }
      }
    }
    float3 stretched = omega;
    if (BY_CURL) {
      const float3 with_filaments = stored_at(whole, node_at(nodes, index));
      const float3 filaments = with_filaments - omega;
      stretched += curl_share(dot(omega, omega), dot(filaments, filaments), gradient / square(cell_size)) *
                   (curl / cell_size - with_filaments);
    }
    if (BY_FLUX) {
      const float3 speed = get(U(0) + node, stride);
      if (dot(per_metre, fabs(omega)) > 0) fastest = worse(fastest, dot(speed, speed));
    } else {
      change += ((1 - transposed) * (stretched.x * slopes[0] + stretched.y * slopes[1] + stretched.z * slopes[2]) +
                 transposed * (float3)(dot(omega, slopes[0]), dot(omega, slopes[1]), dot(omega, slopes[2]))) / cell_size;
    }
    set(RATE(0) + node, stride, change);
    steepest = worse(steepest, gradient);
  }
  SYNC;
  Real damping = 0;
#if EDDY_DIFFUSION || BILAPLACIAN
  EACH_NODE(GHOSTS - 1) {
    Real viscosity = BASE_RATE;
    if (BY_STRAIN != 0) viscosity += BY_STRAIN / (2 * cell_size) * sqrt(strain_squared(U(0), U(1), U(2), node, y, z));
    if (BY_VORTICITY != 0) viscosity += BY_VORTICITY * length(get(OMEGA(0) + node, stride));
    VISCOSITY[node] = viscosity;
  }
  SYNC;
#endif
#if EDDY_DIFFUSION
  for (int pass = 0; pass < PASSES; ++pass) {
    __global const Real* values = pass == 0 ? OMEGA(0) : SPARE(0);
    const int valid = GHOSTS - PASSES + pass;
    for (int i = 0; i < 3; ++i) {
      __global const Real* own = values + i * stride;
      for (int node = valid * (1 + y + z) - 1 + LANE; node <= count_of(region) - valid * (1 + y + z); node += LANES) {
        SPARE(3 + i)[node] = binomial(own, node - y, z) + 2 * binomial(own, node, z) + binomial(own, node + y, z);
      }
    }
    SYNC;
    for (int i = 0; i < 3; ++i) {
      EACH_NODE(valid) SPARE(i)[node] = values[i * stride + node] - binomial(SPARE(3 + i), node, 1) / 64;
    }
    SYNC;
  }
  __global const Real* diffused = PASSES > 0 ? SPARE(0) : OMEGA(0);
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    EACH_NODE(GHOSTS) {
      RATE(i)[node] += eddy_diffusion(diffused + i * stride, diffused + j * stride, diffused + k * stride, VISCOSITY, node,
                                      strides[i], strides[j], strides[k]);
    }
  }
  damping = 16 * largest_within(VISCOSITY, region, GHOSTS);
#elif BILAPLACIAN
  for (int i = 0; i < 3; ++i) {
    EACH_NODE(GHOSTS - 1) SPARE(i)[node] = VISCOSITY[node] * seven_point_laplacian(OMEGA(i), node, y, z);
  }
  SYNC;
  for (int i = 0; i < 3; ++i) EACH_NODE(GHOSTS) RATE(i)[node] -= seven_point_laplacian(SPARE(i), node, y, z);
  damping = square(12) * largest_within(VISCOSITY, region, GHOSTS);  // the Laplacian gives the shortest wave 12
#endif
  SYNC;
  write_block(rate, tile, region, RATE(0), stride);
  steepest = LARGEST(steepest);
  fastest = LARGEST(fastest);
  damping = LARGEST(damping);
  if (LANE == 0) vstore3((float3)(steepest, fastest, damping), tile, results);
}
