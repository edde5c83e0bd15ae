#pragma once

#include "framework/interfaces/far_field.hpp"
#include "framework/interfaces/wake.hpp"

namespace wakeloom {

// A wake's far field on the scene's device, with its targets shared out among the scene's ranks. Each rank gives all
// sources and targets, and gets all results.
std::shared_ptr<FarField> placed_sum(std::shared_ptr<FarField> far_field, const Scene& scene);

}  // namespace wakeloom
