#pragma once

#include <memory>

#include "framework/core/ranks.hpp"
#include "framework/interfaces/far_field.hpp"

namespace wakeloom {

// Shares the targets out among the ranks. Each rank gives all sources and targets, and gets all results.
std::shared_ptr<FarField> shared_sum(std::shared_ptr<FarField> far_field, Ranks& ranks);

}  // namespace wakeloom
