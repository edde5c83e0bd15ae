#pragma once

#include "framework/mesh/slabs.hpp"
#include "framework/particles/diagnostics.hpp"

namespace wakeloom {

// The velocity and the stream function are needed wherever there is vorticity.
struct MeshFields {
  Grid grid;
  Slabs& slabs;
  const Field& vorticity;
  const Field& stream_function;
};

// Integrals cover the space between two faces of an axis, and both sides of a single plane.
Diagnostics diagnose(const MeshFields& fields, const Field& velocity, int difference_order);

// Its two parts, with which the sums of several grids can be joined.
VortexSums::Frame frame_of(const Grid& grid, const Boundaries& boundaries);
VortexSums sum_vorticity(const MeshFields& fields, const Field& velocity, int difference_order,
                         const VortexSums::Frame& frame);

// The energies (m^5/s^2) of waves 0 to `highest` along a periodic axis; they add up to that within the boundaries.
std::vector<double> axial_mode_energies(const MeshFields& fields, int axis, int highest);

// The same around an axis, as 1/2 psi . omega of each Fourier mode of their cylindrical components (Cocle et al. 2008).
class AzimuthalModes {
 public:
  // `centre` is in m from the grid's origin, and `axis` is a unit vector. Only the vorticity is needed yet.
  AzimuthalModes(const MeshFields& fields, const Vec3& centre, const Vec3& axis);

  // The nodes at which the stream function is needed: all around the axis.
  [[nodiscard]] Box box() const { return box_of(circles_); }

  [[nodiscard]] std::vector<double> energies(const MeshFields& fields, int highest) const;

 private:
  // All in cells.
  struct Circle {
    int along;
    int radius;  // and a half
    auto operator<=>(const Circle&) const = default;
  };

  [[nodiscard]] Box box_of(std::span<const Circle> circles) const;

  Vec3 centre_;
  Vec3 axis_;
  std::vector<Circle> circles_;  // that pass near any vorticity
};

}  // namespace wakeloom
