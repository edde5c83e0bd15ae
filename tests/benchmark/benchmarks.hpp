#pragma once

#include <vector>

namespace wakeloom {

// Times each stage of the particle-mesh wake on cubes that are full of vorticity, against FFTW.
void benchmark_mesh(std::vector<int> sizes);

// Times the direct sum against a plain loop, and each fast sum on clouds of so many particles.
void benchmark_sums(const std::vector<int>& counts);

}  // namespace wakeloom
