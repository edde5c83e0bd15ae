#pragma once

#include "framework/backend/backend.hpp"
#include "framework/interfaces/fft.hpp"
#include "framework/interfaces/mapping.hpp"

namespace wakeloom {

// Drivers differ, and a wrong kernel gives no error. So this finds the flow of a small curved vortex on the device and
// on the host: by a deposit, differences, a convolution and an interpolation. Throws KeyError if the two disagree.
void check_against_host(Backend& backend, const Weights& weights, const std::shared_ptr<const Fft>& fft);

}  // namespace wakeloom
