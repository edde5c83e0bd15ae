#pragma once

#include "framework/interfaces/device.hpp"
#include "framework/interfaces/poisson.hpp"

namespace wakeloom {

// The convolution for fields on a device. Null if x or y is flat, which the device's transforms do not serve.
std::unique_ptr<PoissonSolver> opencl_convolution(Accelerator& device, const Kernel& kernel, double cell_size,
                                                  const Boundaries& boundaries);

}  // namespace wakeloom
