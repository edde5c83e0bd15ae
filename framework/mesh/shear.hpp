#pragma once

#include <vector>
#include "framework/interfaces/inflow.hpp"

namespace wakeloom {

// The vorticity W of a sheared inflow, by height.
//
// Particles carry only the wake's own vorticity w, which induces u. In a wind U its equation is
//   Dw/Dt = (w . grad)(u + U) + (W . grad) u - (u . grad) W.
// The last two terms, by which the wake tilts and displaces the wind's vorticity, matter as much as the first: without
// them a straight wake in shear grows streamwise vortices, and rises.
class Shear {
 public:
  struct Layer {
    Vec3 vorticity;  // 1/s
    Vec3 slope;      // 1/(m s), its derivative along z
  };

  // For the nodes from `low` to `high` along z, by differences over a cell, above the grid's origin.
  void find(const Inflow& inflow, const Grid& grid, double time, int low, int high) {
    low_ = low;
    layers_.clear();
    const double size = grid.cell_size;
    for (int node = low; node <= high; ++node) {
      const Vec3 centre = grid.origin + Vec3{0, 0, node * size};
      const std::array points{centre, centre + Vec3{0, 0, size}, centre - Vec3{0, 0, size}, centre + Vec3{0, size, 0},
                              centre + Vec3{size, 0, 0}};
      std::array<Vec3, points.size()> wind;
      inflow.background(points, time, wind);
      const Vec3 up{0, 0, 1};
      const double upright = (wind[4].y - wind[0].y - wind[3].x + wind[0].x) / size;
      layers_.push_back({cross(up, wind[1] - wind[2]) / (2 * size) + upright * up,
                         cross(up, wind[1] + wind[2] - 2 * wind[0]) / square(size)});
    }
  }

  // The same nodes without any vorticity.
  void clear(int low, int high) {
    low_ = low;
    layers_.assign(high - low + 1, {});
  }

  [[nodiscard]] const Layer& at(int node) const { return layers_[node - low_]; }

  [[nodiscard]] bool none() const {
    return std::ranges::all_of(layers_, [](const Layer& layer) { return layer.vorticity == Vec3{}; });
  }

 private:
  int low_ = 0;
  std::vector<Layer> layers_;
};

}  // namespace wakeloom
