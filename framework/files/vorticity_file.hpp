#pragma once

#include <filesystem>
#include <vector>

#include "framework/fields/box.hpp"

namespace wakeloom {

// Vorticity on evenly spaced nodes.
struct SampledVorticity {
  Vec3 origin;   // m, of the first node
  Vec3 spacing;  // m; 0 along an axis with one layer
  Node shape{};
  std::vector<std::array<float, 3>> values;  // 1/s, with x running fastest
};

// From a VTKHDF image with the array `vorticity`, such as a run writes, or from a table with a row for each node.
// Throws InputError.
SampledVorticity read_vorticity(const std::filesystem::path& path);

}  // namespace wakeloom
