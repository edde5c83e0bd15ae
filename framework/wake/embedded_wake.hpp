#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "framework/wake/filament_mesh.hpp"

namespace wakeloom {

// A near wake on a mesh level, whose velocity carries its nodes.
//
// Filaments that are part of the flow are also spread on the level, where they move the particles and themselves. A
// FilamentMesh with the same kernel and mapping lets them act sharply on blades and probes. It has no boundaries, so
// their images stay smooth.
class EmbeddedWake {
 public:
  // `memory` is in bytes.
  EmbeddedWake(const MeshParams& params, const Layout& layout, NearWake& near, double memory);

  // What it adds to the level's vorticity; null if its filaments are no part of the flow.
  [[nodiscard]] const Field* vorticity() const;

  // The nodes at which the level must give the velocity, as of the last `deposit`.
  [[nodiscard]] const Box& reach() const { return reach_; }

  // With the blades at this fraction of the step.
  void deposit(double fraction);

  // Solves for the deposited filaments alone.
  void solve();

  // Sets the nodes' rates from the level's velocity.
  void find_rates(MeshBackend& backend, const Field& velocity);

  // See FilamentMesh::sharpen.
  void sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh, std::span<Vec3> velocity) const {
    if (own_mesh_) own_mesh_->sharpen(points, on_mesh, velocity);
  }

  [[nodiscard]] const std::string& name() const { return near_.body().name; }
  [[nodiscard]] const StageData& vorticity_data() const { return vorticity_data_; }
  [[nodiscard]] const StageData& velocity_data() const { return velocity_data_; }

 private:
  const Layout& layout_;
  NearWake& near_;
  double memory_;
  std::optional<FilamentMesh> own_mesh_;
  Transfer folding_transfer_;
  Transfer node_transfer_;
  Box reach_;
  Field folded_;  // within the boundaries, if there are any
  StageData vorticity_data_{name() + ".near_vorticity"};
  StageData velocity_data_{name() + ".near_velocity"};
};

}  // namespace wakeloom
