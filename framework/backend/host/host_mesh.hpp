#pragma once

#include "framework/backend/mesh_backend.hpp"

namespace wakeloom {

// The operations on the threads of one process. They are the reference for the other back ends.
class HostMesh : public MeshBackend {
 public:
  using MeshBackend::MeshBackend;

  [[nodiscard]] std::unique_ptr<PoissonSolver> convolution(std::shared_ptr<const Fft> fft,
                                                           const Kernel& kernel) override;
  Box locate(Transfer& transfer, const Particles& particles) override;
  void deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity, const Box& box,
               Field& density) override;
  void interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                   Register target, double scale, const Vec3& shift) override;
  void interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                         Particles& particles) override;
  void find_velocities(const Transfer& transfer, const Field& velocity, Particles& points, const Vec3& shift) override;
  [[nodiscard]] std::vector<std::optional<Vec3>> sample(const Field& velocity, std::span<const Vec3> cells) override;
  void sample_vorticity(const Field& vorticity, std::span<const Vec3> cells, std::span<Vec3> values) override;
  void make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles) override;
  void combine(Particles& particles, Register target, std::initializer_list<Term> terms) override;
  void find_progress(const OutflowZone& zone, const Particles& particles, Buffer<Real>& progress) override;
  void fade(const OutflowZone& zone, const Buffer<Real>& before, Particles& particles) override;
  void add_up(const Box& box, std::span<const Field* const> terms, Field& sum) override;
  void blend(const Box& box, std::initializer_list<WeightedField> terms, Field& sum) override;
  void refine(const Refinement& refinement, MeshBackend& coarse, const Field& field, Quantity quantity,
              Field& result) override;
  void coarsen(const Refinement& refinement, MeshBackend& fine, const Field& vorticity, Field& result) override;
  void add_sampled(const Field& field, std::span<const Box> parts, const std::function<void(Block&)>& fill,
                   Field& sum) override;
  Stiffness find_rate(VorticityRate& method, const RateFields& fields, Field& rate) override;
  void add_shear(const ShearTerms& terms, Field& rate) override;
  void add_turbulence(const TurbulenceTerm& term, Field& rate) override;
  void add_wall_stress(const WallStress& stress, Field& rate) override;
  void clear_beyond(const OutflowZone& zone, Field& field) override;
  void gradient_of_divergence(const Field& field, int order, const OutflowZone& zone, Field& result) override;
  void add_where_nonzero(const Field& term, Field& field) override;
  void add_by_magnitude(const RigidField& factor, Field& field) override;
  VorticityMoments remove_weak(double least, Field& field) override;
  [[nodiscard]] double largest_magnitude(const Field& field) override;
  [[nodiscard]] EnstrophySums enstrophy(const Field& vorticity, const Box& inner) override;

 private:
  static void add_to_used_nodes(const Block& block, std::size_t tile, Field& field);
};

}  // namespace wakeloom
