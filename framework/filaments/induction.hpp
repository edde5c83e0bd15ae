#pragma once

#include <array>
#include <span>
#include <vector>

#include "framework/filaments/segments.hpp"

namespace wakeloom {

// The velocity that the wake and all bodies induce at the points of one body's surface, as a function of this step's
// circulations: at point i it is base[i] + sum over the rings j of influence[i * rings + j] * circulation[j].
struct Induction {
  std::vector<Vec3> base;       // m/s
  std::vector<Vec3> influence;  // 1/m; empty if the base is all, as with momentum theory
  // Behind each section, the free part of its last ring, for a unit circulation and in the case's axes: from the
  // trailing edge to the row released a step ago, along that, and back.
  std::vector<std::array<Segment, 3>> newest{};

  [[nodiscard]] Vec3 at(std::size_t point, std::span<const double> circulations) const {
    Vec3 velocity = base[point];
    if (influence.empty()) return velocity;
    const Vec3* row = &influence[point * circulations.size()];
    for (std::size_t ring = 0; ring < circulations.size(); ++ring) velocity += circulations[ring] * row[ring];
    return velocity;
  }
};

}  // namespace wakeloom
