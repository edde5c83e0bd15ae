#pragma once

#include "framework/interfaces/far_field.hpp"

namespace wakeloom {

struct ScalarSource {
  Point position;
  Real strength;     // m^3/s flowing out
  Real core_radius;  // m, above zero
};

// What point sources induce, through any far field. The velocity is -grad(phi), where phi = strength g / (4 pi sigma);
// for Output::stream_function, phi is the first of each target's three values. `smoothing` is a particle kernel's.
void evaluate_scalar(FarField& far_field, std::span<const ScalarSource> sources, const Smoothing& smoothing,
                     std::span<const Point> targets, Output output, std::span<double> result);

}  // namespace wakeloom
