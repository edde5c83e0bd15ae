#pragma once

#include <span>

#include "framework/core/numbers.hpp"

namespace wakeloom {

// Three vectors that follow each other in memory, and the three that their products are added to.
struct Product {
  const Real* input;
  Real* output;
};

// The lengths of the vectors are multiples of this.
inline constexpr std::size_t product_alignment = 16;

// output += input * matrix, for a matrix of `inputs` rows and `outputs` columns, stored by rows.
void add_products(const Real* matrix, std::size_t inputs, std::size_t outputs, std::span<const Product> products);

}  // namespace wakeloom
