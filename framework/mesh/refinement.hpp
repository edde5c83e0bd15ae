#pragma once

#include "framework/fields/block.hpp"

namespace wakeloom {

// Carries values between a grid and one whose cells are twice as large. Refining interpolates by cubic polynomials.
// Coarsening is its transpose, and so keeps the moments of a density up to the third.
class Refinement {
 public:
  static constexpr int width = 4;  // coarse nodes along an axis, for each fine one

  // Their origins are a whole number of half fine cells apart.
  Refinement(const Grid& fine, const Grid& coarse);

  // The coarse node i lies 4 i + shift half cells along the fine grid.
  [[nodiscard]] const Node& shift() const { return shift_; }

  // The nodes of the other grid that a box's nodes are interpolated from, or contribute to.
  [[nodiscard]] Box coarse_nodes(const Box& fine) const;
  [[nodiscard]] Box fine_nodes(const Box& coarse) const;

  // Both give `result` the box `nodes`, from a block on its `coarse_nodes` or `fine_nodes`.
  void refine(const Block& coarse, const Box& nodes, Block& result) const;
  void coarsen(const Block& fine, const Box& nodes, Block& result) const;

 private:
  Node shift_{};
};

}  // namespace wakeloom
