#pragma once

#include "framework/filaments/lattice.hpp"
#include "framework/mesh/transfer.hpp"
#include "modules/wake/particle_mesh/layout.hpp"

namespace wakeloom::modules::wake {

// One body's bound vortices and youngest wake, kept as sharp filaments so that its loads do not depend on the cells.
//
// The filaments are also spread on the mesh, where they move the particles and themselves. To let them act sharply on
// blades and probes instead, their smooth share of the mesh's velocity is found on a small box of its own, with the
// same kernel and mapping, and taken out again. That box has no boundaries, so the filaments' images stay smooth.
// Positions are relative to the grid's origin.
class NearWake {
 public:
  NearWake(const ParticleMeshParams& params, const Layout& layout, WakeSource body);

  [[nodiscard]] const WakeSource& body() const { return body_; }
  [[nodiscard]] Lattice& lattice() { return lattice_; }
  [[nodiscard]] const Field& vorticity() const { return layout_.boundaries.unbounded() ? vorticity_ : folded_; }
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

  // The nodes at which the mesh must give the velocity, as of the last `deposit`.
  [[nodiscard]] const Box& reach() const { return reach_; }

  // Spreads the filaments, with the blades at this fraction of the step.
  void deposit(double fraction);

  // Solves for the deposited filaments alone.
  void solve();

  // Sets the nodes' rates from the whole mesh's velocity.
  void find_rates(const Field& velocity);

  // Appends the filaments that are far enough from the blades, and drops them here.
  void hand_over(double time, std::vector<Segment>& segments);

  void shed(std::span<const SectionLoad> loads);

  // Turns the velocity at points from that of the deposited filaments into that of the sharp ones. Where `on_mesh` is
  // false the velocity so far holds neither.
  void sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh, std::span<Vec3> velocity) const;

 private:
  [[nodiscard]] Sheet& sheet() { return lattice_.sheet(); }
  [[nodiscard]] const Sheet& sheet() const { return lattice_.sheet(); }
  void list_nodes();
  void close_gaps(double time, std::vector<Segment>& segments) const;
  [[nodiscard]] bool ready(std::size_t row, double time) const;

  const Layout& layout_;
  WakeSource body_;
  double handover_distance_;  // m
  Weights weights_;
  Lattice lattice_;
  std::vector<Segment> segments_;
  std::vector<Vec3> ends_;  // the oldest row after the last hand-over, in axes that move with the wind
  Particles samples_;       // of the segments
  Particles nodes_{2};
  Transfer sample_transfer_;
  Transfer folding_transfer_;
  Transfer node_transfer_;
  Box reach_;
  Box own_box_;
  Field vorticity_;
  Field folded_;  // within the boundaries, if there are any
  bool closes_gaps_;
  Field velocity_;
  std::unique_ptr<PoissonSolver> solver_;
};

// Filaments are spread as particles this many cells apart, close enough for the mesh to see a continuous line.
inline constexpr double sample_spacing = 0.5;

}  // namespace wakeloom::modules::wake
