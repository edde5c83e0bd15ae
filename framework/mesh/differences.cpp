#include "framework/mesh/differences.hpp"

#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

WAKELOOM_VECTORISED void add_term(const Real* values, Block::Run run, Index reach, Real weight, Real* result) {
#pragma omp simd
  for (Index node = run.begin; node < run.end; ++node) {
    result[node] += weight * (values[node + reach] - values[node - reach]);
  }
}

}  // namespace

void add_first_difference(int order, const Real* values, Block::Run run, Index stride, Real factor, Real* result) {
  for (int step = order / 2; step > 0; --step) {
    add_term(values, run, step * stride, factor * static_cast<Real>(first_weights(order)[step - 1]), result);
  }
}

void find_divergence(int order, const Block& vectors, Block& result) {
  result.reset(vectors.box(), 1);
  result.zero();
  for (int axis = 0; axis < 3; ++axis) {
    add_first_difference(order, vectors[axis], vectors.run(order / 2), vectors.strides()[axis], 1, result[0]);
  }
}

}  // namespace wakeloom
