#pragma once

#include "framework/wake/level_plan.hpp"
#include "framework/wake/nesting.hpp"
#include "framework/wake/wake_parts.hpp"

namespace wakeloom {

// The particles of one cell size in one region, with the parts that advance them. A uniform mesh is one patch.
//
// The finest patches hold the bodies, and take the simulation's steps. A coarser patch takes one step for several of
// those, at their start. When the finer patches have caught up, they may all be remeshed together: an *exchange*.
class Patch {
 public:
  // `parts`, and what `scene` refers to, must outlive this object. Throws KeyError.
  Patch(const WakeParts& parts, const Scene& scene, const LevelPlan& level, const PatchPlan& plan, Patch* coarser);
  Patch(const Patch&) = delete;
  Patch& operator=(const Patch&) = delete;
  // Once all patches have been made. Throws KeyError.
  void make_parts();

  [[nodiscard]] bool has_finer() const { return !finer_.empty(); }
  [[nodiscard]] Patch* coarser() const { return coarser_; }
  [[nodiscard]] std::span<const std::size_t> bodies() const { return plan_.bodies; }
  [[nodiscard]] const Layout& layout() const { return level_.layout(); }
  // Only with several levels.
  [[nodiscard]] const Nesting& nesting() const { return *nesting_; }
  [[nodiscard]] VelocityMethod& method() const { return *method_; }
  [[nodiscard]] WakeContext context() { return {scene_, level_, near_wakes_, couplings_, nesting_.get()}; }
  // Of this patch or of finer ones.
  [[nodiscard]] bool has_sources() const;
  // The same, relative to this patch's origin.
  [[nodiscard]] std::vector<Segment> filaments() const;

  [[nodiscard]] double stable_step() const;
  [[nodiscard]] WakeStatus status() const { return has_finer() ? status_ : method_->status(); }

  // Of the coarsest patch; see Wake.
  [[nodiscard]] std::optional<double> quick_start() const;

  // These two act on the finer patches too. After them, only the finest have yet to be evaluated.
  void advance();
  void remesh_if_due();

  // By a body's place among `bodies`.
  // `adjust` may change the mesh's velocities at its points.
  void induction(std::size_t body, Induction& induction, const std::function<void(std::span<Vec3>)>& adjust);
  void shed(std::size_t body, const Loading& loading);

  void keep(Archive& archive);

 private:
  [[nodiscard]] OutflowZone zone() const;
  [[nodiscard]] double convection_speed() const;
  [[nodiscard]] double longest_lead() const;
  [[nodiscard]] int choose_steps() const;
  [[nodiscard]] bool remeshing_due();
  void take_step();
  void lead();
  void record();
  void begin_with(std::vector<Segment> filaments);
  [[nodiscard]] double flushing_time() const;
  void run_ahead();
  void begin_remeshing(bool runs_ahead);
  void absorb_sources();
  void filter();
  void make_particles();
  void end_remeshing();

  const WakeParts& parts_;
  const ParticleParams& params_;
  const Clock& run_clock_;
  Clock clock_;  // of a patch with finer ones
  Scene scene_;
  PatchPlan plan_;
  Patch* coarser_;
  std::vector<Patch*> finer_;
  MeshLevel level_;
  std::unique_ptr<Nesting> nesting_;  // null on a uniform mesh
  NearWakes near_wakes_;
  std::vector<std::unique_ptr<Coupling>> couplings_;  // of each body, and then of the drag strips
  std::vector<Coupling*> drag_bodies_;                // of each body; null for one without drag strips
  std::unique_ptr<VelocityMethod> method_;
  std::unique_ptr<RemeshPolicy> remeshing_;
  std::unique_ptr<Outflow> outflow_;
  ParticleAge age_;
  StepHistory history_;
  std::vector<Segment> handed_over_;
  Particles sources_;  // of all couplings
  // Of a patch with finer ones.
  int steps_ahead_ = 0;             // of the simulation's, which its own step covers after the present one
  double speed_ = 0;                // m/s, the fastest at which vorticity crosses the finer patches' edges
  double run_ahead_at_ = infinity;  // s
  WakeStatus status_;
};

}  // namespace wakeloom
