#pragma once

#include "framework/mesh/slabs.hpp"
#include "framework/wake/layout.hpp"

// The initial vortices on the mesh. They describe the whole space, of which the mesh takes the part within its
// boundaries. Along a periodic axis a vortex that has ends is repeated.
namespace wakeloom {

// Throws KeyError, or warns, if they do not fit the cells or the boundaries.
void check_vortices(const Scene& scene, const Layout& layout);

// In 1/s, from a sample of points.
double peak_vorticity(const Vortex& vortex, const Layout& layout);

void sample_vortices(const Scene& scene, const Layout& layout, Slabs& slabs, Field& vorticity);

}  // namespace wakeloom
