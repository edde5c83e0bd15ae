#pragma once

#include <map>
#include "framework/blades/polar.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {

// A family of airfoils by their relative thickness in per cent, as HAWC2 and Flex keep them. Not empty.
using ProfileSet = std::map<double, Polar>;

// Linear in the thickness, and constant beyond the thinnest and the thickest.
Polar at_thickness(const ProfileSet& profiles, double thickness);

// Flex's profile file: a title, the number of profiles, their thicknesses, the number of rows, and for each profile a
// title and rows of alpha, cl, cd and cm.
bool is_flex_profiles(const TextFile& file);
// By thickness. Throws InputError.
std::map<double, PolarTable> read_flex_profiles(const TextFile& file);

}  // namespace wakeloom
