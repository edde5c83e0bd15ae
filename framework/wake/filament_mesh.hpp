#pragma once

#include "framework/mesh/transfer.hpp"
#include "framework/wake/near_wake.hpp"

namespace wakeloom {

// The smooth velocity of one near wake alone, on a small mesh of its own without boundaries. With it, a velocity that
// holds those filaments smoothly can be made to hold them sharply.
class FilamentMesh {
 public:
  // `memory` is the wake's limit, in bytes.
  FilamentMesh(const ParticleParams& params, const Layout& layout, NearWake& near,
               std::unique_ptr<PoissonSolver> solver, double memory);

  // Samples the filaments, with the blades at this fraction of the step. Returns the nodes that they and the body
  // reach.
  Box locate(double fraction);
  [[nodiscard]] const Particles& samples() const { return samples_; }

  // Spreads the samples within a box. Throws Diverged if that does not fit in memory.
  void deposit(const Box& box);
  [[nodiscard]] const Field& vorticity() const { return vorticity_; }

  // Smooths the vorticity further, by a Projection's weights.
  void smear(std::span<const double> weights);

  // Finds the velocity wherever the vorticity is, and so many layers around it.
  void solve(int margin);

  // Turns the velocity at points from that of the smooth filaments into that of the sharp ones. Where `on_mesh` is
  // false the velocity so far holds neither.
  void sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh, std::span<Vec3> velocity) const;

 private:
  const Layout& layout_;
  NearWake& near_;
  double memory_;
  Weights weights_;
  Particles samples_;
  Transfer transfer_;
  Box box_;
  Field vorticity_;
  Field velocity_;
  std::array<Block, 2> blocks_;
  std::unique_ptr<PoissonSolver> solver_;
};

// Throws Diverged if a near wake needs more nodes than so many bytes hold.
void check_near_wake_size(const Box& nodes, double memory);

}  // namespace wakeloom
