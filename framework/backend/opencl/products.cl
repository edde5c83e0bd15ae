// MatrixProducts. A work-group takes an output, and each item one of its entries, so the matrices' rows are read side
// by side. The host defines STRIDE, the length of a vector, and LANES.

__kernel void add_products(__global const float* matrices, __global const float* inputs,
                              __global const int* starts, __global const int2* products, __global float* outputs) {
  __local float staged[3 * STRIDE];
  const int output = get_group_id(0);
  const int lane = get_local_id(0);
  float3 sums[(STRIDE + LANES - 1) / LANES];
  for (int part = 0; part * LANES < STRIDE; ++part) sums[part] = 0;
  for (int product = starts[output]; product < starts[output + 1]; ++product) {
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int index = lane; index < 3 * STRIDE; index += LANES) staged[index] = inputs[(size_t)products[product].y * 3 * STRIDE + index];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int part = 0; lane + part * LANES < STRIDE; ++part) {
      __global const float* column = matrices + (size_t)products[product].x * STRIDE * STRIDE + lane + part * LANES;
      float3 sum = 0;
      for (int input = 0; input < STRIDE; ++input) {
        sum += column[input * STRIDE] * (float3)(staged[input], staged[STRIDE + input], staged[2 * STRIDE + input]);
      }
      sums[part] += sum;
    }
  }
  for (int part = 0; lane + part * LANES < STRIDE; ++part) {
    __global float* entry = outputs + (size_t)output * 3 * STRIDE + lane + part * LANES;
    entry[0] = sums[part].x;
    entry[STRIDE] = sums[part].y;
    entry[2 * STRIDE] = sums[part].z;
  }
}
