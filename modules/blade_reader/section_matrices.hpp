#pragma once

#include <optional>
#include "framework/blades/blade.hpp"
#include "framework/blades/mechanics.hpp"

namespace wakeloom::modules::blade_reader {

struct ReducedSection {
  BeamStation station;
  double coupling;  // of bending and twist, from 0 to 1
};

// `axis` has the span and twist, and locates the section's origin from the quarter chord. Nothing unless the mass and
// the stiffness are positive.
std::optional<ReducedSection> reduce_section(const BeamSection& section, const Station& axis);

}  // namespace wakeloom::modules::blade_reader
