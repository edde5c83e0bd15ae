#pragma once

#include <deque>

#include "framework/mesh/remesher.hpp"
#include "framework/mesh/vorticity_rate.hpp"
#include "modules/wake/particle_mesh/history.hpp"
#include "modules/wake/particle_mesh/near_wake.hpp"

namespace wakeloom::modules::wake {

// The particles, the near wakes and the mesh between them: the system that the integrator advances.
class MeshFlow final : public Evolving {
 public:
  // The arguments must outlive this object.
  MeshFlow(const ParticleMeshParams& params, const Scene& scene, const Layout& layout);

  void start_from_vortices();

  // The parts of `evaluate`, in order, for the task graph. The near wakes' deposits come before `solve`.
  void deposit_particles();
  void solve();
  void find_rates();

  void evaluate(double fraction) override;
  void combine(Register target, std::initializer_list<Term> terms) override;

  // Takes over the near wakes' old filaments, applies the filters that are due, and puts particles back on the nodes.
  void remesh(double time);

  // Without the inflow, at positions relative to the grid's origin.
  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const;

  [[nodiscard]] Diagnostics diagnostics();
  [[nodiscard]] std::vector<double> mode_energies(const ModeChoice& choice);

  [[nodiscard]] Particles& particles() { return particles_; }
  [[nodiscard]] std::size_t particle_count() const { return particles_.size(); }
  [[nodiscard]] std::deque<NearWake>& near_wakes() { return near_wakes_; }
  [[nodiscard]] const std::deque<NearWake>& near_wakes() const { return near_wakes_; }
  [[nodiscard]] const Stiffness& stiffness() const { return stiffness_; }
  [[nodiscard]] const Field& velocity() const { return velocity_; }

  // Of particles and filaments.
  [[nodiscard]] const Field& whole_vorticity() const { return near_wakes_.empty() ? vorticity_ : whole_; }

 private:
  void sum_near_wakes(const Field* particles, const Box& box, Field& sum);
  void choose_velocity_nodes();
  void apply_filters();
  void warn_of_losses() const;

  const ParticleMeshParams& params_;
  const Scene& scene_;
  const Layout& layout_;
  Log& log_;
  Particles particles_;
  std::deque<NearWake> near_wakes_;
  Transfer transfer_;
  std::unique_ptr<PoissonSolver> solver_;
  VorticityRate vorticity_rate_;
  Remesher remesher_;
  HistoryCarrier history_;
  Field vorticity_;  // of the particles
  Field whole_;
  Field velocity_;
  Field rate_;
  Field stream_function_;  // only for diagnostics
  Stiffness stiffness_;
  long remeshings_ = 0;

  std::vector<const Field*> terms_;
  std::vector<Box> parts_;
  std::vector<Segment> handed_segments_;
  Particles handed_particles_;
  Transfer handed_transfer_;
};

}  // namespace wakeloom::modules::wake
