#include "framework/wake/embedded_wake.hpp"

namespace wakeloom {

EmbeddedWake::EmbeddedWake(const MeshParams& params, const Layout& layout, NearWake& near, double memory)
    : layout_(layout),
      near_(near),
      memory_(memory),
      folding_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries),
      node_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {
  if (near.in_flow()) own_mesh_.emplace(params, layout, near, params.solver(layout.grid, {}), memory);
}

const Field* EmbeddedWake::vorticity() const {
  if (!own_mesh_) return nullptr;
  return layout_.boundaries.unbounded() ? &own_mesh_->vorticity() : &folded_;
}

void EmbeddedWake::deposit(double fraction) {
  reach_ = overlap(node_transfer_.locate(near_.list_nodes().points()), layout_.limits);
  check_near_wake_size(reach_, memory_);
  if (!own_mesh_) return;
  const Box box = own_mesh_->locate(fraction);
  reach_ = hull(reach_, layout_.folded(box));
  if (layout_.boundaries.unbounded()) return own_mesh_->deposit(reach_);
  check_near_wake_size(hull(reach_, box), memory_);
  own_mesh_->deposit(box);
  folding_transfer_.locate(own_mesh_->samples().points());
  folding_transfer_.deposit(own_mesh_->samples().strengths(), reach_, folded_);
}

void EmbeddedWake::solve() {
  // Beyond so many cells from their stencils, smooth and sharp filaments induce nearly the same velocity.
  constexpr int sharp_margin = 5;
  if (own_mesh_) own_mesh_->solve(sharp_margin);
}

void EmbeddedWake::find_rates(MeshBackend& backend, const Field& velocity) {
  backend.find_velocities(node_transfer_, velocity, near_.nodes(), layout_.wind);
  near_.move_nodes();
}

}  // namespace wakeloom
