#pragma once

#include <optional>

#include "framework/fields/field.hpp"
#include "framework/interfaces/mapping.hpp"

namespace wakeloom {

// Around a point given in cells. Empty if that is not finite, or beyond any mesh.
Box stencil_around(const Weights& weights, const Vec3& cells);

// Whether the field uses all its nodes, or those of which they are images.
bool covers_stencil(const Field& field, const Box& stencil, const Boundaries& boundaries);

// Interpolates a velocity at one point, given in cells from the grid's origin, in double precision. This serves control
// points and probes, and is the plain reference for Transfer. Empty if the stencil leaves the nodes in use.
std::optional<Vec3> sample(const Field& field, const Weights& weights, const Vec3& cells,
                           const Boundaries& boundaries = {});

// The same for a vorticity, which is zero where the field has no nodes.
Vec3 sample_vorticity(const Field& field, const Weights& weights, const Vec3& cells, const Boundaries& boundaries);

}  // namespace wakeloom
