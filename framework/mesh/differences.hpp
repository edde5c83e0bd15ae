#pragma once

#include "framework/core/numbers.hpp"

// Central differences of fourth order on a Block's flat arrays, in units of cells.
namespace wakeloom {

inline constexpr int difference_ghosts = 2;

inline Real first_difference(const Real* values, Index node, Index stride) {
  return Real{2} / 3 * (values[node + stride] - values[node - stride]) -
         Real{1} / 12 * (values[node + 2 * stride] - values[node - 2 * stride]);
}

// Of the product of two arrays.
inline Real first_difference(const Real* a, const Real* b, Index node, Index stride) {
  return Real{2} / 3 * (a[node + stride] * b[node + stride] - a[node - stride] * b[node - stride]) -
         Real{1} / 12 * (a[node + 2 * stride] * b[node + 2 * stride] - a[node - 2 * stride] * b[node - 2 * stride]);
}

inline Real second_difference(const Real* values, Index node, Index stride) {
  return Real{4} / 3 * (values[node + stride] + values[node - stride]) -
         Real{1} / 12 * (values[node + 2 * stride] + values[node - 2 * stride]) - Real{5} / 2 * values[node];
}

// How fast the sum of three second differences damps the shortest wave.
inline constexpr double laplacian_damping = 16;

}  // namespace wakeloom
