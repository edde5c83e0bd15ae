#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "framework/wake/layout.hpp"

namespace wakeloom {

// The particles of one cell size, and the mesh on which they are remeshed and filtered. A wake may have several.
class MeshLevel {
 public:
  // A VelocityMethod fills these at each evaluation. Between evaluations they are free, so a remeshing uses them as
  // work space, and adds nothing to the peak memory.
  struct Fields {
    Field total_vorticity;  // of particles and filaments
    Field velocity;
    Field rate;  // of the vorticity
  };

  // `params` and `scene` must outlive this object. The back end is one for `geometry(params, layout)`.
  MeshLevel(const ParticleParams& params, const Scene& scene, const Layout& layout,
            std::unique_ptr<MeshBackend> backend);
  static MeshGeometry geometry(const ParticleParams& params, const Layout& layout) {
    return {layout.grid.cell_size, layout.boundaries, params.mapping->weights()};
  }

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] MeshBackend& backend() const { return *backend_; }
  [[nodiscard]] Particles& particles() { return particles_; }
  [[nodiscard]] Fields& fields() { return fields_; }

  // Both as of the last `deposit_particles`.
  [[nodiscard]] const Transfer& transfer() const { return transfer_; }
  [[nodiscard]] const Field& vorticity() const { return vorticity_; }

  // As of the last evaluation.
  [[nodiscard]] const Stiffness& stiffness() const { return stiffness_; }
  void set_stiffness(const Stiffness& stiffness) { stiffness_ = stiffness; }

  // Puts the scene's initial vortices on the mesh, in place of `begin_remeshing`.
  void begin_with_vortices();

  // Throws Diverged if the particles have been scattered.
  void deposit_particles();
  // Into a field of which each rank has all.
  void deposit(std::span<const Segment> filaments, Field& field);

  // The steps of a remeshing, in this order. Only the first and the last are needed.
  void begin_remeshing();
  void absorb(const Particles& others);
  void absorb(std::span<const Segment> filaments);
  // By a sum, whose terms may be the vorticity itself, and any of the fields but `total_vorticity`.
  void replace_vorticity(const Box& box, std::initializer_list<WeightedField> terms);
  // Those that are due. `filaments` gives the ones that continue the particles' vortex lines.
  void apply_filters(const std::function<std::vector<Segment>()>& filaments, const OutflowZone& outflow,
                     PoissonSolver& solver);
  void clear_beyond(const OutflowZone& outflow) { backend_->clear_beyond(outflow, vorticity_); }
  void make_particles();

  // The position (m) of the strongest particle that is still finite.
  [[nodiscard]] std::optional<Vec3> hot_spot() const;

  void keep(Archive& archive);

 private:
  void deposit(const Particles& others, Field& field);
  void warn_of_losses() const;

  const ParticleParams& params_;
  const Scene& scene_;
  Layout layout_;
  std::unique_ptr<MeshBackend> backend_;
  Particles particles_;
  Transfer transfer_;
  Remesher remesher_;
  Field vorticity_;  // of the particles
  Fields fields_;
  Stiffness stiffness_;
  long remeshings_ = 0;
  bool balanced_ = false;  // the slabs suit the particles
  Particles samples_;      // of filaments
  Transfer other_transfer_;
};

}  // namespace wakeloom
