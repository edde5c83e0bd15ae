#pragma once

#include <array>

#include "framework/fields/box.hpp"
#include "framework/interfaces/mapping.hpp"

// The mapping's innermost loops, written with Highway and compiled for each instruction set.
namespace wakeloom {

// The mapping loops see a box of nodes with the components side by side (x, y, z, unused), so that a stencil's whole
// row is one or two vectors. One more row's worth of values must follow the box.
inline constexpr int node_width = 4;

// Points whose stencils all lie within `box`.
struct Stencils {
  const Weights& weights;
  std::array<const Real*, 3> positions;  // m from the grid's origin
  Index count;
  Real cells_per_metre;
  Box box;
};

// The nodes that the points' stencils cover, or an empty box if a position is not finite or absurdly far away.
Box stencil_box(const Stencils& points);
// The same from the extremes of the points' s, as Weights defines it.
Box stencils_between(const std::array<Real, 3>& lowest, const std::array<Real, 3>& highest, int width);

void scatter_to_nodes(const Stencils& points, const std::array<const Real*, 3>& values, Real* nodes);
void gather_from_nodes(const Stencils& points, const Real* nodes, const std::array<Real*, 3>& values);
// From nodes twice as wide, whose first six values count.
void gather_two_fields(const Stencils& points, const Real* nodes, const std::array<Real*, 6>& values);

}  // namespace wakeloom
