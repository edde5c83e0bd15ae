#pragma once

#include <span>

#include "framework/fields/box.hpp"

namespace wakeloom {

// The transform along some axes of values that are even, given from 0 to the half period. Axis 2 runs fastest.
void even_transform(std::span<double> values, const Node& shape, int first_axis, int end_axis);

}  // namespace wakeloom
