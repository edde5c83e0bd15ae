#pragma once

#include "framework/fields/field.hpp"

namespace wakeloom::modules::wake {

// Convolves a field with exp(-r^2 / width^2), normalised; the width is in cells. The result is in the first block,
// whose box holds all of it and `margin` more layers. The second is work space.
void smear(const Field& field, double width, int margin, std::array<Block, 2>& blocks);

}  // namespace wakeloom::modules::wake
