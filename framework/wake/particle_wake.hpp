#pragma once

#include "framework/wake/patch.hpp"
#include "framework/wake/wake_lead.hpp"

namespace wakeloom {

// A wake of vortex particles (Cottet and Koumoutsakos 2000), as one Patch or a tree of them. A module derives from this
// class only to hand it the parts.
//
// A step ends by evaluating the flow at its end. That one evaluation serves the blades, the output, and the first stage
// of the next step.
class ParticleWake : public Wake {
 public:
  explicit ParticleWake(WakeParts parts) : parts_(std::move(parts)), params_(*parts_.params) {}

  [[nodiscard]] WakeTraits traits() const final;
  void attach(const Scene& scene) final;
  [[nodiscard]] WakeCost cost(double duration) const final;
  [[nodiscard]] double reach(std::size_t body) const final;
  [[nodiscard]] std::optional<double> quick_start() const final { return patches_.front().quick_start(); }
  void add_stages(TaskGraph& graph) final;
  [[nodiscard]] double stable_step() const final;
  void induction(std::size_t body, Induction& induction) final;
  void shed(std::size_t body, const Loading& loading) final;
  void keep(Archive& archive) final;
  [[nodiscard]] const FlowField* flow_field() const final { return flow_field_.get(); }
  [[nodiscard]] WakeStatus status() const final;

 private:
  // A body's finest patch, and its place there.
  struct Home {
    Patch* patch = nullptr;
    std::size_t place = 0;
  };

  void make_patches(const std::vector<LevelPlan>& levels);
  void take_lead(WakeLead& lead);
  void evaluate();
  void check_keys();
  void check_step(double step) const;

  WakeParts parts_;
  const ParticleParams& params_;
  std::optional<WakeLead> lead_;
  bool restored_ = false;  // and not evaluated since
  Scene scene_;
  std::deque<Patch> patches_;  // by level, the coarsest first
  std::vector<Home> homes_;
  std::unique_ptr<FlowField> flow_field_;
  ParticleData data_;
};

}  // namespace wakeloom
