#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "framework/wake/layout.hpp"

namespace wakeloom {

// Carries a multistep integrator's earlier rates from the particles before a remeshing to those after it.
//
// What is mapped is how each earlier rate differs from the present one. That is small, so the mapping's error hardly
// shows, and vorticity that no old particle held starts as if its motion had been steady.
class HistoryCarrier {
 public:
  HistoryCarrier(const ParticleParams& params, const Layout& layout, MeshBackend& backend);

  // Takes the old particles, if they have any history, and leaves `particles` unspecified.
  void take_old(Particles& particles);

  // Call after each evaluation, with its fields and its rates in `particles`, which `transfer` has located.
  void hand_over(const Field& velocity, const Field& rate, const Transfer& transfer, Particles& particles);

 private:
  const Layout& layout_;
  MeshBackend& backend_;
  int history_;
  bool waiting_ = false;
  Particles old_;
  Transfer old_transfer_;
  Field difference_;
};

}  // namespace wakeloom
