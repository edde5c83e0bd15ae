#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "modules/wake/particle_mesh/params.hpp"
#include "modules/wake/particles/near_wake.hpp"

namespace wakeloom::modules::wake {

// A near wake on the mesh.
//
// Its filaments are spread there, where they move the particles and themselves. To let them act sharply on blades and
// probes instead, their smooth share of the mesh's velocity is found on a small box of its own, with the same kernel
// and mapping, and taken out again. That box has no boundaries, so the filaments' images stay smooth. An actuator's
// filaments are only spread on that box, as widely as its forces are on the mesh.
class EmbeddedWake {
 public:
  // `memory` is in bytes.
  EmbeddedWake(const MeshParams& params, const Layout& layout, NearWake& near, double memory);

  [[nodiscard]] NearWake& near() const { return near_; }
  [[nodiscard]] const Field& vorticity() const { return layout_.boundaries.unbounded() ? vorticity_ : folded_; }

  // The nodes at which the mesh must give the velocity, as of the last `deposit`.
  [[nodiscard]] const Box& reach() const { return reach_; }

  // Spreads the filaments, with the blades at this fraction of the step.
  void deposit(double fraction);

  // Solves for the deposited filaments alone.
  void solve();

  // Sets the nodes' rates from the whole mesh's velocity.
  void find_rates(Domain& domain, const Field& velocity);

  // Turns the velocity at points from that of the deposited filaments into that of the sharp ones. Where `on_mesh` is
  // false the velocity so far holds neither.
  void sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh, std::span<Vec3> velocity) const;

 private:
  void check_size(const Box& box) const;
  void spread(double fraction);

  const Layout& layout_;
  NearWake& near_;
  double memory_;
  Weights weights_;
  Particles samples_;  // of the segments
  Transfer sample_transfer_;
  Transfer folding_transfer_;
  Transfer node_transfer_;
  Box reach_;
  Box own_box_;
  Field vorticity_;
  Field folded_;  // within the boundaries, if there are any
  Field velocity_;
  std::array<Block, 2> blocks_;
  std::unique_ptr<PoissonSolver> solver_;
};

}  // namespace wakeloom::modules::wake
