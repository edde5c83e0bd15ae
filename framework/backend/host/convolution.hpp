#pragma once

#include "framework/interfaces/fft.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/mesh/slabs.hpp"

namespace wakeloom {

// Convolves with the kernel's Green's function (Hockney 1970). With `slabs`, the fields are shared among their ranks.
std::unique_ptr<PoissonSolver> host_convolution(std::shared_ptr<const Fft> fft, const Kernel& kernel, double cell_size,
                                                const Boundaries& boundaries, Slabs* slabs = nullptr);

}  // namespace wakeloom
