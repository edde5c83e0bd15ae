#pragma once

#include "framework/wake/outflow.hpp"
#include "framework/wake/remesh_policy.hpp"

namespace wakeloom {

// The parts of which a ParticleWake is composed. Each is made when the wake is attached, and may throw KeyError.
struct WakeParts {
  template <class Part>
  using Maker = std::function<std::unique_ptr<Part>(const WakeContext&)>;

  std::shared_ptr<const ParticleParams> params;
  bool periodic = false;  // whether an axis is periodic unless the case says otherwise
  std::function<std::unique_ptr<MeshBackend>(const Scene&, const MeshGeometry&)> backend{};
  // See CouplingSite. A wake without one takes no body forces.
  std::function<std::unique_ptr<PoissonSolver>(const Grid&)> unbounded_solver{};
  Maker<VelocityMethod> velocity{};
  Maker<RemeshPolicy> remeshing{};
  Maker<Outflow> outflow = fading_outflow;  // only if there are bodies
};

// The parts of the wake particle_mesh. A plugin may start from them, and replace some.
WakeParts particle_mesh_parts(const MeshParams& params);

// A wake of vortex particles (Cottet and Koumoutsakos 2000). This class orders the work of a step, and its parts do it.
// A module derives from it only to hand it the parts.
//
// A step ends by evaluating the flow at its end. That one evaluation serves the blades, the output, and the first stage
// of the next step.
class ParticleWake : public Wake {
 public:
  explicit ParticleWake(WakeParts parts) : parts_(std::move(parts)), params_(*parts_.params) {}

  [[nodiscard]] WakeTraits traits() const final;
  void attach(const Scene& scene) final;
  [[nodiscard]] WakeCost cost(double duration) const final { return method_->cost(duration); }
  [[nodiscard]] double reach(std::size_t body) const final;
  void add_stages(TaskGraph& graph) final;
  [[nodiscard]] double stable_step() const final;
  void induction(std::size_t body, Induction& induction) final;
  void shed(std::size_t body, const Loading& loading) final;
  void keep(Archive& archive) final;
  [[nodiscard]] const FlowField* flow_field() const final { return flow_field_.get(); }
  [[nodiscard]] WakeStatus status() const final { return method_->status(); }

 private:
  [[nodiscard]] WakeContext context() { return {scene_, *level_, near_wakes_, couplings_}; }
  [[nodiscard]] bool has_sources() const;
  void check_keys() const;
  void advance();
  void check_step(double step) const;
  void remesh_if_due();

  WakeParts parts_;
  const ParticleParams& params_;
  Scene scene_;
  std::unique_ptr<MeshLevel> level_;
  NearWakes near_wakes_;
  std::vector<std::unique_ptr<Coupling>> couplings_;  // of each body, and then of the drag strips
  std::vector<Coupling*> drag_bodies_;                // of each body; null for one without drag strips
  std::unique_ptr<VelocityMethod> method_;
  std::unique_ptr<RemeshPolicy> remeshing_;
  std::unique_ptr<Outflow> outflow_;  // null without bodies
  std::unique_ptr<FlowField> flow_field_;
  ParticleData data_;
  ParticleAge age_;
  StepHistory history_;
  std::vector<Segment> handed_over_;
};

}  // namespace wakeloom
