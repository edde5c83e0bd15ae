#pragma once

#include "framework/interfaces/coupling.hpp"
#include "framework/wake/mesh_level.hpp"
#include "framework/wake/near_wake.hpp"

namespace wakeloom {

class Nesting;

// What the parts of a wake of particles are made from. What it refers to outlives them.
struct WakeContext {
  const Scene& scene;
  MeshLevel& level;
  NearWakes& near_wakes;
  std::span<const std::unique_ptr<Coupling>> couplings;  // of the level's bodies, and then of their drag strips
  Nesting* nesting = nullptr;                            // null on a uniform mesh
};

// The data of a wake of particles in the task graph.
struct ParticleData {
  StageData particles{"particles"};
  StageData filaments{"filaments"};
  StageData rates{"rates"};  // the rate registers of both
};

// Finds the rates of a level's particles and of the near wakes' nodes: their velocity, stretching and diffusion.
// Positions are relative to the grid's origin.
class VelocityMethod : public Stateful {
 public:
  // Whether it takes the context's Nesting into account. Otherwise the wake has one level.
  [[nodiscard]] virtual bool nests() const { return false; }

  // Throws KeyError if a run of this duration (s) cannot fit in the scene's memory.
  [[nodiscard]] virtual WakeCost cost(double duration) const = 0;

  // Sets the rate registers and the level's stiffness, at this fraction of the step.
  virtual void evaluate(double fraction) = 0;

  // The same at the end of a step, as stages that lead from `data` to `StepData::flow`.
  virtual void add_stages(TaskGraph& graph, const ParticleData& data) = 0;

  // In a remeshing, just before the particles are replaced. Returns whether a multistep integrator's earlier rates will
  // be carried over.
  virtual bool carry_history() { return false; }

  // Ends a step that does not remesh.
  virtual void skip_remeshing() {}

  // For filters and results: the flow of any vorticity on the level's mesh.
  [[nodiscard]] virtual PoissonSolver& solver() = 0;

  // The rest is for after the stages.

  // Without the inflow. Called from many threads at once.
  virtual void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const = 0;

  // Of particles and filaments together, on the level's mesh.
  virtual const Field& total_vorticity() = 0;

  // The velocity or the stream function of that vorticity, on the host, at least at the nodes that hold it.
  virtual const Field& solution_at(const Field& total_vorticity, Solution solution) = 0;

  // Its filaments are left to the caller.
  [[nodiscard]] virtual Snapshot snapshot() = 0;

  [[nodiscard]] virtual WakeStatus status() const = 0;
};

// A level and its near wakes, as the system that an integrator advances.
class ParticleSystem final : public Evolving {
 public:
  ParticleSystem(const WakeContext& context, VelocityMethod& method) : context_(context), method_(method) {}

  void evaluate(double fraction) override { method_.evaluate(fraction); }

  void combine(Register target, std::initializer_list<Term> terms) override {
    context_.scene.log->timed("advection", [&] {
      context_.level.backend().combine(context_.level.particles(), target, terms);
      for (NearWake& near : context_.near_wakes) near.lattice().sheet().state().combine(target, terms);
    });
  }

 private:
  WakeContext context_;
  VelocityMethod& method_;
};

}  // namespace wakeloom
