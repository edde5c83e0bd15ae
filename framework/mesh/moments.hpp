#pragma once

#include "framework/fields/boundaries.hpp"

namespace wakeloom {

// Sums over the nodes of a field from which weak vorticity is removed. x is the `lever_arm`, in cells.
struct VorticityMoments {
  Vec3 lost;          // omega, of the removed nodes
  Vec3 lost_moment;   // x cross omega
  double weight = 0;  // |omega|, of the kept nodes
  Vec3 first;         // |omega| x
  std::array<Vec3, 3> second{};

  friend VorticityMoments operator+(const VorticityMoments& a, const VorticityMoments& b) {
    return {a.lost + b.lost,
            a.lost_moment + b.lost_moment,
            a.weight + b.weight,
            a.first + b.first,
            {a.second[0] + b.second[0], a.second[1] + b.second[1], a.second[2] + b.second[2]}};
  }
};

// A correction that varies along an axis cannot be periodic, or fit two mirror planes, so such an axis does not count.
// With one plane, positions are measured from it.
inline Vec3 lever_arm(const Boundaries& boundaries, const Node& corner, const Node& node) {
  Vec3 x;
  for (int axis = 0; axis < 3; ++axis) {
    if (boundaries.closed(axis)) continue;
    x[axis] = node[axis] - (boundaries.low[axis] != Face::open    ? boundaries.low_plane(axis) / 2.0
                            : boundaries.high[axis] != Face::open ? boundaries.high_plane(axis) / 2.0
                                                                  : corner[axis]);
  }
  return x;
}

// A function of the lever arm x: uniform + rotation cross x.
struct RigidField {
  Vec3 uniform;
  Vec3 rotation;
};

}  // namespace wakeloom
