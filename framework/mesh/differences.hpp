#pragma once

#include <array>

#include "framework/fields/block.hpp"

// Central differences of order 2, 4, 6 or 8 on a Block's flat arrays, in units of cells. They reach order / 2 nodes.
namespace wakeloom {

// The weights of the nodes 1, 2, 3 and 4 cells ahead.
using DifferenceWeights = std::array<double, 4>;

constexpr DifferenceWeights first_weights(int order) {
  constexpr std::array<DifferenceWeights, 4> by_order{
      {{1. / 2}, {2. / 3, -1. / 12}, {3. / 4, -3. / 20, 1. / 60}, {4. / 5, -1. / 5, 4. / 105, -1. / 280}}};
  return by_order[order / 2 - 1];
}

constexpr DifferenceWeights second_weights(int order) {
  DifferenceWeights weights = first_weights(order);
  for (int step = 1; step <= 4; ++step) weights[step - 1] *= 2.0 / step;
  return weights;
}

// How fast the sum of three second differences damps the shortest wave.
constexpr double laplacian_damping(int order) { return 12 * (second_weights(order)[0] + second_weights(order)[2]); }

// Of anything that has value[node].
template <int Order, class Value, int Step = Order / 2>
[[gnu::always_inline]] inline Real first_difference(const Value& value, Index node, Index stride) {
  constexpr auto weight = static_cast<Real>(first_weights(Order)[Step - 1]);
  const Real term = weight * (value[node + Step * stride] - value[node - Step * stride]);
  if constexpr (Step == 1) {
    return term;
  } else {
    return term + first_difference<Order, Value, Step - 1>(value, node, stride);
  }
}

template <int Order, int Step = Order / 2>
[[gnu::always_inline]] inline Real second_difference(const Real* values, Index node, Index stride) {
  constexpr auto weight = static_cast<Real>(second_weights(Order)[Step - 1]);
  const Real term = weight * (values[node + Step * stride] + values[node - Step * stride] - 2 * values[node]);
  if constexpr (Step == 1) {
    return term;
  } else {
    return term + second_difference<Order, Step - 1>(values, node, stride);
  }
}

// result += factor * the first difference, for an order that is not known when compiling.
void add_first_difference(int order, const Real* values, Block::Run run, Index stride, Real factor, Real* result);

// Sets the first component of `result`, which gets the box of `vectors`, order / 2 layers and more from its faces.
void find_divergence(int order, const Block& vectors, Block& result);

}  // namespace wakeloom
