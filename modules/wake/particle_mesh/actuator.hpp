#pragma once

#include "framework/core/archive.hpp"
#include "framework/mesh/transfer.hpp"
#include "modules/wake/particle_mesh/far_wake_correction.hpp"
#include "modules/wake/particles/layout.hpp"

namespace wakeloom::modules::wake {

// A body that acts on the mesh by its forces: each step adds the curl of their smeared impulse to the vorticity.
class Actuator {
 public:
  Actuator(const ParticleParams& params, const Scene& scene, const Layout& layout, WakeSource body,
           const Smearing& smearing);

  [[nodiscard]] const WakeSource& body() const { return body_; }

  // The nodes at which the mesh must give the velocity.
  [[nodiscard]] Box reach() const;

  // Takes note of the mesh's induced velocity at the sections, in `induction.base`, and corrects it as far as momentum
  // theory can. For a disc that is all of the correction, and sets the influence, which comes in as zero.
  void sample(Induction& induction);

  void shed(const Loading& loading);

  // What the last loads did over the step that has just been taken, as a particle on each node.
  const Particles& vorticity_of_step();

  void keep(Archive& archive) { archive(pose_, forces_, mesh_flows_); }

 private:
  // A share of a section's force, at a position relative to the grid's origin.
  struct Push {
    Vec3 position;
    Vec3 force;  // N, on the blade
  };

  // Adds a section's force (N), evenly along its width and, for a disc, around the rotor.
  void add_pushes(const Vec3& inner, const Vec3& outer, const Vec3& force, const Vec3& drift);
  [[nodiscard]] Vec3 wind_at(std::size_t section) const {
    return (*body_.onset)[section] + body_.pose->sections[section].velocity;
  }
  void correct_disc(Induction& induction);

  // N/m, of a disc's last loading where a section is now.
  [[nodiscard]] Vec3 last_force_at(std::size_t section) const;
  void take_curl();

  const Scene& scene_;
  const Layout& layout_;
  WakeSource body_;
  Smearing smearing_;
  double spacing_;  // m, between pushes
  std::optional<FarWakeCorrection> far_wake_;
  // As of the last loads.
  Pose pose_;
  std::vector<Vec3> forces_;      // N/m
  std::vector<Vec3> mesh_flows_;  // m/s, with the wind

  std::vector<Push> pushes_;
  Particles particles_;
  Transfer transfer_;
  Field impulse_;
  std::array<Block, 2> blocks_;
};

}  // namespace wakeloom::modules::wake
