#include "framework/core/products.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/core/products.cpp"
#include <hwy/foreach_target.h>  // includes this file again for each instruction set
#include <hwy/highway.h>

// Eigen picks its vectors when it is compiled, which in a packaged program means the narrowest.
HWY_BEFORE_NAMESPACE();
namespace wakeloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<Real, product_alignment>;
constexpr std::size_t lanes = hn::MaxLanes(Tag{});

// A block of the outputs of one or two products stays in registers while the matrix passes.
template <std::size_t Count, std::size_t Vectors>
void add_block(const Real* matrix, std::size_t inputs, std::size_t outputs, std::size_t column,
               const Product* products) {
  constexpr std::size_t rows = 3 * Count;
  std::array<const Real*, rows> input{};
  std::array<std::array<hn::Vec<Tag>, Vectors>, rows> sums;
  for (std::size_t row = 0; row < rows; ++row) {
    input[row] = products[row / 3].input + row % 3 * inputs;
    for (auto& sum : sums[row]) sum = hn::Zero(Tag{});
  }
  for (std::size_t inner = 0; inner < inputs; ++inner) {
    std::array<hn::Vec<Tag>, Vectors> line;
    for (std::size_t vector = 0; vector < Vectors; ++vector) {
      line[vector] = hn::LoadU(Tag{}, matrix + inner * outputs + column + vector * lanes);
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const auto factor = hn::Set(Tag{}, input[row][inner]);
      for (std::size_t vector = 0; vector < Vectors; ++vector) {
        sums[row][vector] = hn::MulAdd(factor, line[vector], sums[row][vector]);
      }
    }
  }
#pragma GCC unroll 6
  for (std::size_t row = 0; row < rows; ++row) {
#pragma GCC unroll 4
    for (std::size_t vector = 0; vector < Vectors; ++vector) {
      Real* output = products[row / 3].output + row % 3 * outputs + column + vector * lanes;
      hn::StoreU(hn::Add(sums[row][vector], hn::LoadU(Tag{}, output)), Tag{}, output);
    }
  }
}

template <std::size_t Vectors>
void add_columns(const Real* matrix, std::size_t inputs, std::size_t outputs, std::size_t column,
                 std::span<const Product> products) {
  for (; column + Vectors * lanes <= outputs; column += Vectors * lanes) {
    std::size_t next = 0;
    for (; next + 2 <= products.size(); next += 2)
      add_block<2, Vectors>(matrix, inputs, outputs, column, &products[next]);
    if (next < products.size()) add_block<1, Vectors>(matrix, inputs, outputs, column, &products[next]);
  }
  if constexpr (Vectors > 1) add_columns<Vectors - 1>(matrix, inputs, outputs, column, products);
}

void add_products(const Real* matrix, std::size_t inputs, std::size_t outputs, std::span<const Product> products) {
  constexpr bool thirty_two_registers = lanes * sizeof(Real) == 64;
  add_columns<thirty_two_registers ? 4 : 2>(matrix, inputs, outputs, 0, products);
}

}  // namespace wakeloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wakeloom {

HWY_EXPORT(add_products);

void add_products(const Real* matrix, std::size_t inputs, std::size_t outputs, std::span<const Product> products) {
  HWY_DYNAMIC_DISPATCH(add_products)(matrix, inputs, outputs, products);
}

}  // namespace wakeloom
#endif
