#pragma once

#include "framework/interfaces/projection.hpp"
#include "framework/mesh/transfer.hpp"
#include "framework/wake/coupling_site.hpp"

namespace wakeloom {

struct PointForce {
  Vec3 position;  // m, relative to the grid's origin
  Vec3 force;     // N, on the body
};

// Into how many parts, no longer than the spacing, a length is cut.
inline int parts_of(double length, double spacing) {
  if (!(length < 1e4 * spacing))
    throw Diverged("the flow at a body force is not finite, or crosses thousands of cells in a step");
  return static_cast<int>(length / spacing) + 1;
}

// Turns the forces on a body into a source of vorticity: over a step dt, the flow gains curl(-f dt / density), where f
// is their smeared density. It needs no blades, so any Coupling of a body force can use it.
class ForceProjector {
 public:
  // `width` is epsilon, in cells. Throws KeyError if the projection breaks its contract.
  ForceProjector(const CouplingSite& site, const Projection& projection, double width)
      : ForceProjector(site, projection.weights(width), width) {}
  ForceProjector(const CouplingSite& site, std::vector<double> weights, double width);

  [[nodiscard]] std::span<const double> weights() const { return weights_; }

  // m: forces this far apart look continuous once they are smeared.
  [[nodiscard]] double spacing() const { return spacing_; }

  // The nodes at which the mesh must give the velocity for the body, where it is now.
  [[nodiscard]] Box reach() const;

  // The vorticity that these forces make over the clock's step, as a particle on each node. Valid until the next call.
  const Particles& project(std::span<const PointForce> forces);

 private:
  void take_curl();

  const Scene& scene_;
  const Layout& layout_;
  const Pose& pose_;
  std::vector<double> weights_;
  double spacing_;
  Particles particles_;
  Transfer transfer_;
  Field impulse_;
  std::array<Block, 2> blocks_;
};

}  // namespace wakeloom
