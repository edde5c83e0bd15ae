#pragma once

#include "framework/fields/field.hpp"

namespace wakeloom {

// Convolves a field with a Projection's weights along each axis. The result is in the first block, whose box holds all
// of it and `margin` more layers. The second is work space.
void smear(const Field& field, std::span<const double> weights, int margin, std::array<Block, 2>& blocks);

}  // namespace wakeloom
