#pragma once

#include "framework/interfaces/sgs.hpp"

// What sub-grid models share. All of it is of second order, and in units of cells.
namespace wakeloom {

// result = factor * sqrt(2 S:S), in 1/s, on the tile and one layer around it.
void find_strain_rate(const TileFlow& flow, double factor, Real* result);

// Adds div(nu (grad w + grad w^T)) on the tile, as differences of fluxes, which keep circulation. The first three
// components of `diffused` are w. Component `viscosity` of `spare` is nu / h^2. Both are needed one layer around the
// tile. Returns the fastest damping rate.
double add_eddy_diffusion(const TileFlow& flow, const Block& diffused, const Block& spare, int viscosity, Block& rate);

}  // namespace wakeloom
