// Stencils on a block's flat arrays, in units of cells; y and z are its strides. This file is both C++ and OpenCL C.

FORMULA Real two_cell_difference(MEMORY const Real* values, Index node, Index stride) {
  return values[node + stride] - values[node - stride];
}

// Four times the filter [1/4 1/2 1/4].
FORMULA Real binomial(MEMORY const Real* values, Index node, Index stride) {
  return values[node - stride] + 2 * values[node] + values[node + stride];
}

FORMULA Real seven_point_laplacian(MEMORY const Real* values, Index node, Index y, Index z) {
  return (values[node + 1] + values[node - 1] - 2 * values[node]) +
         (values[node + y] + values[node - y] - 2 * values[node]) +
         (values[node + z] + values[node - z] - 2 * values[node]);
}

// How far conservative stretching takes the velocity's curl for a node's vorticity, given the squares of the particles'
// vorticity, the filaments' and the velocity gradient. The curl also holds the filaments, and the kernel's ringing
// around a vortex. Neither is the particles' to stretch, so the share falls to 0 beside filaments, and where the
// vorticity is below a twentieth of the gradient.
FORMULA Real curl_share(Real particles, Real filaments, Real gradient) {
  return particles / (particles + filaments + (Real)0.0025F * gradient + (Real)1e-30F);
}

// The weight m of a TurbulenceTerm, from the squares of the induced speed and of the weak speed.
FORMULA Real interaction_weight(Real induced, Real weak) {
  return induced * induced / (induced * induced + weak * weak + (Real)1e-30F);
}

// Four times 2 S:S.
FORMULA Real strain_squared(MEMORY const Real* u, MEMORY const Real* v, MEMORY const Real* w, Index node, Index y,
                            Index z) {
  const Real normal = square(two_cell_difference(u, node, 1)) + square(two_cell_difference(v, node, y)) +
                      square(two_cell_difference(w, node, z));
  const Real shear = square(two_cell_difference(u, node, y) + two_cell_difference(v, node, 1)) +
                     square(two_cell_difference(u, node, z) + two_cell_difference(w, node, 1)) +
                     square(two_cell_difference(v, node, z) + two_cell_difference(w, node, y));
  return 2 * normal + shear;
}

FORMULA Real direct_flux(MEMORY const Real* own, MEMORY const Real* nu, Index node, Index stride) {
  return (nu[node + stride] + nu[node]) * (own[node + stride] - own[node]) -
         (nu[node - stride] + nu[node]) * (own[node] - own[node - stride]);
}

FORMULA Real transposed_flux(MEMORY const Real* other, MEMORY const Real* nu, Index node, Index i, Index stride) {
  return nu[node + stride] * two_cell_difference(other, node + stride, i) -
         nu[node - stride] * two_cell_difference(other, node - stride, i);
}

// d/dx_j [nu (d w_i/dx_j + d w_j/dx_i)] for the component `own`. The others follow it in cyclic order, and i, j and k
// are the strides of their axes.
FORMULA Real eddy_diffusion(MEMORY const Real* own, MEMORY const Real* next, MEMORY const Real* last,
                            MEMORY const Real* nu, Index node, Index i, Index j, Index k) {
  return direct_flux(own, nu, node, i) + (direct_flux(own, nu, node, j) + direct_flux(own, nu, node, k)) / 2 +
         (transposed_flux(next, nu, node, i, j) + transposed_flux(last, nu, node, i, k)) / 4;
}
