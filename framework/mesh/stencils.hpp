#pragma once

#include "framework/fields/field.hpp"

namespace wakeloom {

#define FORMULA [[gnu::always_inline]] inline
#define MEMORY
#include "framework/mesh/stencils.cl"
#undef MEMORY
#undef FORMULA

// Marks a lambda for `for_each_inner`.
#define WAKELOOM_INLINE __attribute__((always_inline))

// Calls work(offset) in vector loops for the nodes `layers` or more from every face, and perhaps for some beside them.
// That is about half as many as Block::run holds. Without `ByRows` a tile takes a few more nodes, in half the code.
template <bool ByRows = true, class Work>
[[gnu::always_inline]] inline void for_each_inner(const Block& block, int layers, const Work& work) {
  const Node shape = block.box().grown(-layers).shape();
  const Index y = block.strides()[1];
  const Index z = block.strides()[2];
  for (Index plane = 0, first = block.run(layers).begin; plane < shape[2]; ++plane, first += z) {
    if (!ByRows || shape[0] != tile_size) {
      const Index end = first + (shape[1] - 1) * y + shape[0];
#pragma omp simd
      for (Index node = first; node < end; ++node) work(node);
      continue;
    }
    for (Index row = first; row < first + shape[1] * y; row += y) {
#pragma omp simd
      for (Index node = row; node < row + tile_size; ++node) work(node);
    }
  }
}

}  // namespace wakeloom
