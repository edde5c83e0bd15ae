#pragma once

#include "framework/core/archive.hpp"
#include "framework/particles/sources.hpp"
#include "modules/wake/particle_mesh/actuator.hpp"
#include "modules/wake/particle_mesh/embedded_wake.hpp"
#include "modules/wake/particle_mesh/history.hpp"
#include "modules/wake/particle_mesh/mesh_inflow.hpp"
#include "modules/wake/particles/flow.hpp"

namespace wakeloom::modules::wake {

// Particles whose velocity, stretching and diffusion come from a mesh.
class MeshFlow final : public ParticleFlow {
 public:
  MeshFlow(const MeshParams& params, const Scene& scene, const Layout& layout);

  void add_stages(TaskGraph& graph) override;
  void evaluate(double fraction) override;
  [[nodiscard]] bool filaments_overdue(double waited) const override;
  [[nodiscard]] bool keeps_history() const override { return true; }
  void induction(std::size_t body, Induction& induction) override;
  void shed(std::size_t body, const Loading& loading) override;
  [[nodiscard]] Snapshot snapshot() override;
  [[nodiscard]] WakeSize size() const override;
  [[nodiscard]] std::vector<std::size_t> cells_per_rank() const override;

  void keep(Archive& archive) override {
    ParticleFlow::keep(archive);
    for (Actuator& each : actuators_) archive(each);
  }

 private:
  void local_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override;
  const Field& whole_vorticity() override { return terms_.size() > 1 ? whole_ : vorticity_; }
  const Field& velocity_around(const Field& /*vorticity*/) override { return velocity_; }
  void add_sources() override;
  void before_new_particles() override { history_.keep(particles_); }

  // Null for a body that is none.
  [[nodiscard]] Actuator* actuator(std::size_t body);

  [[nodiscard]] std::vector<double> sum_particles(std::span<const Point> targets) const;
  void place_modules(const MeshParams& params);
  void choose_velocity_nodes();
  void solve();
  void find_rates(double fraction);

  bool sparse_;
  std::deque<EmbeddedWake> embedded_;
  std::deque<Actuator> actuators_;
  VorticityRate vorticity_rate_;
  std::optional<MeshInflow> inflow_;  // unless it is uniform
  HistoryCarrier history_;

  std::vector<const Field*> terms_;  // of the whole vorticity
  std::vector<Box> parts_;
  std::vector<WakeSize> sizes_;  // of each rank, as of the last evaluation
};

}  // namespace wakeloom::modules::wake
