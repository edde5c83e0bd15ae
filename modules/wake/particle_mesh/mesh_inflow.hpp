#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "framework/interfaces/wake.hpp"
#include "modules/wake/particle_mesh/params.hpp"
#include "modules/wake/particles/shear.hpp"

namespace wakeloom::modules::wake {

// An inflow that is not uniform, on the mesh.
class MeshInflow {
 public:
  MeshInflow(const MeshParams& params, const Scene& scene, const Layout& layout, Domain& domain);
  ~MeshInflow();

  // The induced velocity plus all of the inflow but the layout's wind, within `parts`.
  const Field& add_to(const Field& induced, std::span<const Box> parts, double time);

  // Adds the terms of the wind's own vorticity to the rates that came from the last `add_to`.
  void add_shear(const Field& vorticity, const Field& induced, double time, Field& rate);

 private:
  struct Work;
  struct Scratch;

  void add_shear_on_device(const Field& vorticity, const Field& induced, Field& rate) const;
  void add_shear_terms(Work& work, const Box& nodes) const;
  void untranspose(Work& work, const Box& nodes) const;

  const Inflow& inflow_;
  const Layout& layout_;
  Domain& domain_;
  int order_;
  double transposed_;
  Field carrying_;
  Field wind_;  // on its way to a device
  Shear shear_;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace wakeloom::modules::wake
