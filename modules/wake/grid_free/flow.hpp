#pragma once

#include "framework/summation/direct.hpp"
#include "modules/wake/grid_free/exchange.hpp"
#include "modules/wake/grid_free/params.hpp"
#include "modules/wake/particles/flow.hpp"
#include "modules/wake/particles/shear.hpp"

namespace wakeloom::modules::wake {

// Particles whose velocity and stretching are sums over each other, and which diffuse by exchanging strength.
class GridFreeFlow final : public ParticleFlow {
 public:
  // Throws KeyError.
  GridFreeFlow(const GridFreeParams& params, const Scene& scene, const Layout& layout);

  void add_stages(TaskGraph& graph) override;
  void evaluate(double fraction) override;
  void skip_remeshing() override;
  [[nodiscard]] bool keeps_history() const override { return false; }
  [[nodiscard]] Snapshot snapshot() override;

  [[nodiscard]] WakeSize size() const override { return {particles_.size(), 0}; }
  [[nodiscard]] std::vector<Figure> figures() const override { return {{"far_field_error", sampler_.error()}}; }

  void keep(Archive& archive) override {
    ParticleFlow::keep(archive);
    archive(sampler_);
  }

 private:
  void local_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override;
  const Field& whole_vorticity() override;
  const Field& velocity_around(const Field& vorticity) override;
  void solve_at_vorticity(const Field& vorticity, Solution solution, Field& result) override;

  void end_step();
  void sample_filaments();
  void list_sources(double fraction);
  void sum();
  void relax();
  void find_rates(double fraction);
  void add_inflow(double time);
  void diffuse();

  const GridFreeParams& own_;
  Images images_;
  Smoothing smoothing_;
  EddyViscosity eddy_;
  StrengthExchange exchange_;
  Transfer sample_transfer_;
  Remesher sample_remesher_;
  Field sampled_;
  ErrorSampler sampler_;
  Shear shear_;

  std::size_t new_particles_ = 0;  // the last ones, shed in this step
  std::vector<Segment> shed_segments_;
  Particles shed_particles_;
  Particles samples_;            // of the filaments
  std::vector<Source> sources_;  // the samples first, then the particles, then the images of both
  std::size_t sample_sources_ = 0;
  std::vector<Point> targets_;  // the particles first, then the near wakes' nodes
  std::vector<double> sums_;
  std::vector<Vec3> winds_;  // m/s, the inflow at the targets
  // Of each particle.
  std::vector<Real> shares_;
  std::vector<Real> viscosities_;
  std::vector<Point> strengths_;
  std::vector<Point> rates_;
};

}  // namespace wakeloom::modules::wake
