#pragma once

#include <memory>

#include "framework/fields/block.hpp"
#include "modules/inflow/turbulent/band.hpp"

// Places (m) and velocities (m/s) are in the wind's axes and in the frozen field, with z from the ground.
namespace wakeloom::modules::inflow::turbulence {

using Bands = std::vector<std::shared_ptr<const Band>>;

// Adds the band's velocity at each place.
void add_at_points(const Band& band, std::span<const Vec3> places, std::span<Vec3> velocity);

// Where a block's nodes are. It may be turned about z.
struct BlockPlace {
  Vec3 first;            // of its first node
  Vec3 along{1, 0, 0};   // its x axis
  double cell_size = 1;  // m
};

// Sets all nodes of a block to the sum of the bands, axis by axis. That is quickest if it is not turned.
void sample_block(const Bands& bands, const BlockPlace& place, Block& block);

}  // namespace wakeloom::modules::inflow::turbulence
