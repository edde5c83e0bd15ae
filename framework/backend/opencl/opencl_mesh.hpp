#pragma once

#include "framework/backend/mesh_backend.hpp"

namespace wakeloom {

// The particles and the fields' values stay on the device. The host keeps the books: which tiles and groups there are.
std::unique_ptr<Domain> device_domain(Accelerator& device, double cell_size, const Boundaries& boundaries,
                                      const Weights& weights);

}  // namespace wakeloom
