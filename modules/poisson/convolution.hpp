#pragma once

#include "framework/interfaces/poisson.hpp"

namespace wakeloom::modules::poisson {

// Convolves with the kernel's Green's function by Fourier transforms. Each axis is open or periodic.
std::unique_ptr<PoissonSolver> make_convolution(const Kernel& kernel, double cell_size, const Boundaries& boundaries);

}  // namespace wakeloom::modules::poisson
