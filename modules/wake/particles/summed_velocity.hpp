#pragma once

#include "framework/mesh/shear.hpp"
#include "framework/summation/direct.hpp"
#include "framework/wake/ambient_terms.hpp"
#include "framework/wake/velocity_method.hpp"
#include "modules/wake/particles/exchange.hpp"
#include "modules/wake/particles/params.hpp"
#include "modules/wake/particles/summed_solver.hpp"

namespace wakeloom::modules::wake {

// The velocity and stretching of particles as sums over each other. They diffuse by exchanging strength.
class SummedVelocity final : public VelocityMethod {
 public:
  // Throws KeyError.
  SummedVelocity(const GridFreeParams& params, const WakeContext& context);

  [[nodiscard]] WakeCost cost(double duration) const override;
  void evaluate(double fraction) override;
  void add_stages(TaskGraph& graph, const ParticleData& data) override;
  void skip_remeshing() override;
  [[nodiscard]] PoissonSolver& solver() override { return solver_; }
  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override;
  const Field& total_vorticity() override;
  const Field& solution_at(const Field& total_vorticity, Solution solution) override;
  [[nodiscard]] Snapshot snapshot() override;

  [[nodiscard]] WakeStatus status() const override {
    return {.size = {particles_.size(), 0}, .metrics = {{"far_field_error", sampler_.error()}}};
  }

  void keep(Archive& archive) override { archive("error_sampler", sampler_); }

 private:
  void end_step();
  void sample_filaments();
  void list_sources(double fraction);
  void sum();
  void relax();
  void find_rates(double fraction);
  void add_inflow(double time);
  void add_ambient_terms(double time);
  void diffuse();

  const GridFreeParams& params_;
  const Scene& scene_;
  Log& log_;
  MeshLevel& level_;
  const Layout& layout_;
  Particles& particles_;
  NearWakes& near_wakes_;
  Images images_;
  Smoothing smoothing_;
  EddyViscosity eddy_;
  StrengthExchange exchange_;
  Transfer sample_transfer_;
  Remesher sample_remesher_;
  SummedSolver solver_;
  Field sampled_;
  Field stream_function_;  // only for diagnostics
  ErrorSampler sampler_;
  Shear shear_;
  AmbientTerms ambient_;
  Transfer ambient_transfer_;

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
