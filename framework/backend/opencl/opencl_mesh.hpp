#pragma once

#include <map>

#include "framework/backend/backend.hpp"
#include "framework/backend/mesh_backend.hpp"

namespace wakeloom {

// The operations on a device. Particles and the values of fields stay there, and the host manages the tables of tiles
// and groups.
class OpenClMesh final : public MeshBackend {
 public:
  // `backend` has the device, and must outlive this object.
  OpenClMesh(const MeshGeometry& geometry, Backend& backend);

  [[nodiscard]] double host_bytes(const MeshEstimate& mesh) override;
  void place_host_code(const std::string& key, const char* /*alternative*/) override { backend_.place_host_code(key); }
  void copy_to_host(const Field& field) override;
  void copy_to_host(const Particles& particles) override;
  void move_to_host(Field& field) override;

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
  // Also makes room for the patches. See GROUP_ENTRY.
  std::vector<int> list_groups(const Transfer& transfer, const Particles& particles);
  DeviceProgram& difference_program(int order);

  Backend& backend_;
  Accelerator& device_;
  DeviceProgram& transfer_program_;
  DeviceProgram& particle_program_;
  DeviceProgram& field_program_;
  DeviceProgram& level_program_;
  std::map<int, DeviceProgram*> difference_programs_;  // by order
  std::map<const VorticityRate*, DeviceProgram*> rate_programs_;
  Particles samples_{2};
  Transfer sample_transfer_;
  Field sampled_;  // on its way to the device
  Buffer<Real> scratch_;
  Buffer<Real> results_;
};

}  // namespace wakeloom
