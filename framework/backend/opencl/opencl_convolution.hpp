#pragma once

#include "framework/interfaces/device.hpp"
#include "framework/interfaces/poisson.hpp"

namespace wakeloom {

// Of a line with its padding. Beyond that, VkFFT 1.2.26 gives wrong values and no error within NVIDIA's limits.
inline constexpr int longest_device_line = 5120;

// The convolution for fields on a device. Null if x or y is flat, which the device's transforms do not serve.
std::unique_ptr<PoissonSolver> opencl_convolution(Accelerator& device, const Kernel& kernel, double cell_size,
                                                  const Boundaries& boundaries);

}  // namespace wakeloom
