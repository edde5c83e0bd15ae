#include "framework/mesh/refinement.hpp"

#include <vector>

#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

// Of the coarse nodes -1 to 2, at so many quarters of a cell past the node 0.
constexpr std::array<std::array<Real, Refinement::width>, 4> cubic_weights{
    {{0, 1, 0, 0},
     {-7. / 128, 105. / 128, 35. / 128, -5. / 128},
     {-1. / 16, 9. / 16, 9. / 16, -1. / 16},
     {-5. / 128, 35. / 128, 105. / 128, -7. / 128}}};

int first_coarse_node(int fine, int shift) { return ((2 * fine - shift) >> 2) - 1; }
int first_fine_node(int coarse, int shift) { return (4 * (coarse - 2) + shift + 1) >> 1; }

template <std::size_t Count>
struct Taps {
  int first;
  std::array<Real, Count> weights;
};

// Gives `to` the box of `from`, but for one axis, along which each node from `low` on has its taps.
template <std::size_t Count>
[[gnu::always_inline]] inline void resample_axis(const Block& from, int axis, int low,
                                                 const std::vector<Taps<Count>>& taps, Block& to) {
  Box box = from.box();
  box.low[axis] = low;
  box.high[axis] = low + static_cast<int>(taps.size());
  to.reset(box);
  const Index inner = from.strides()[axis];
  const Index line = inner * from.box().size(axis);
  for (int component = 0; component < 3; ++component) {
    Real* result = to[component];
    for (Index start = 0; start < from.box().count(); start += line) {
      for (const Taps<Count>& tap : taps) {
        const Real* values = from[component] + start + (tap.first - from.box().low[axis]) * inner;
        const std::array<Real, Count> weights = tap.weights;
        const auto at = [&](Index node, Index stride) {
          Real sum = 0;
          for (std::size_t term = 0; term < Count; ++term) sum += weights[term] * values[node + stride * Index(term)];
          return sum;
        };
        if (inner == 1) {
          *result++ = at(0, 1);
          continue;
        }
#pragma omp simd
        for (Index node = 0; node < inner; ++node) result[node] = at(node, inner);
        result += inner;
      }
    }
  }
}

WAKELOOM_VECTORISED void refine_axis(const Block& from, int axis, const Box& nodes, int shift, Block& to) {
  thread_local std::vector<Taps<Refinement::width>> taps;
  taps.clear();
  for (int node = nodes.low[axis]; node < nodes.high[axis]; ++node)
    taps.push_back({first_coarse_node(node, shift), cubic_weights[(2 * node - shift) & 3]});
  resample_axis(from, axis, nodes.low[axis], taps, to);
}

WAKELOOM_VECTORISED void coarsen_axis(const Block& from, int axis, const Box& nodes, int shift, Block& to) {
  thread_local std::vector<Taps<std::size_t{2} * Refinement::width>> taps;
  taps.clear();
  for (int node = nodes.low[axis]; node < nodes.high[axis]; ++node) {
    auto& tap = taps.emplace_back();
    int fine = tap.first = first_fine_node(node, shift);
    for (Real& weight : tap.weights) {
      weight = cubic_weights[(2 * fine - shift) & 3][node - first_coarse_node(fine, shift)] / 2;
      ++fine;
    }
  }
  resample_axis(from, axis, nodes.low[axis], taps, to);
}

}  // namespace

Refinement::Refinement(const Grid& fine, const Grid& coarse) {
  for (int axis = 0; axis < 3; ++axis)
    shift_[axis] = static_cast<int>(std::lround(2 * (coarse.origin[axis] - fine.origin[axis]) / fine.cell_size));
}

Box Refinement::coarse_nodes(const Box& fine) const {
  Box box;
  for (int axis = 0; axis < 3 && !fine.empty(); ++axis) {
    box.low[axis] = first_coarse_node(fine.low[axis], shift_[axis]);
    box.high[axis] = first_coarse_node(fine.high[axis] - 1, shift_[axis]) + width;
  }
  return box;
}

Box Refinement::fine_nodes(const Box& coarse) const {
  Box box;
  for (int axis = 0; axis < 3 && !coarse.empty(); ++axis) {
    box.low[axis] = first_fine_node(coarse.low[axis], shift_[axis]);
    box.high[axis] = first_fine_node(coarse.high[axis] - 1, shift_[axis]) + 2 * width;
  }
  return box;
}

// Only the pass along x is scalar, so it takes the block while that is smallest.
void Refinement::refine(const Block& coarse, const Box& nodes, Block& result) const {
  thread_local Block between;
  refine_axis(coarse, 0, nodes, shift_[0], result);
  refine_axis(result, 1, nodes, shift_[1], between);
  refine_axis(between, 2, nodes, shift_[2], result);
}

void Refinement::coarsen(const Block& fine, const Box& nodes, Block& result) const {
  thread_local Block between;
  coarsen_axis(fine, 2, nodes, shift_[2], result);
  coarsen_axis(result, 1, nodes, shift_[1], between);
  coarsen_axis(between, 0, nodes, shift_[0], result);
}

}  // namespace wakeloom
