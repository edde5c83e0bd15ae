#pragma once

#include "framework/fields/field.hpp"

namespace wakeloom {

// Convolves a field with a Projection's weights along each axis. The result is in the first block, whose box holds all
// of it and `margin` more layers. The second is work space.
void smear(const Field& field, std::span<const double> weights, int margin, std::array<Block, 2>& blocks);

// Of exp(-r^2 / width^2) along one axis, with the width in cells, cut off where it has fallen below a thousandth.
std::vector<double> gaussian_weights(double width);

}  // namespace wakeloom
