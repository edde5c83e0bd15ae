#pragma once

#include <optional>
#include "framework/blades/outline.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {

// These throw InputError.

// A Selig or Lednicer file, a table of x and y, or an AeroDyn airfoil or coordinate file.
Outline read_outline(const TextFile& file);
// Nothing if this AeroDyn airfoil file has no coordinates.
std::optional<Outline> read_aerodyn_outline(const TextFile& file);

}  // namespace wakeloom
