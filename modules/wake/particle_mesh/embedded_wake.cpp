#include "modules/wake/particle_mesh/embedded_wake.hpp"

#include "framework/core/errors.hpp"
#include "framework/mesh/sample.hpp"
#include "modules/wake/particle_mesh/smear.hpp"
#include "modules/wake/particles/cost.hpp"

namespace wakeloom::modules::wake {
namespace {

// Beyond so many cells from their stencils, smooth and sharp filaments induce nearly the same velocity.
constexpr int sharp_margin = 5;

}  // namespace

EmbeddedWake::EmbeddedWake(const MeshParams& params, const Layout& layout, NearWake& near, double memory)
    : layout_(layout),
      near_(near),
      memory_(memory),
      weights_(params.mapping->weights()),
      sample_transfer_(weights_, layout.grid.cell_size),
      folding_transfer_(weights_, layout.grid.cell_size, layout.boundaries),
      node_transfer_(weights_, layout.grid.cell_size, layout.boundaries),
      solver_(params.solver(layout.grid, {})) {}

void EmbeddedWake::check_size(const Box& box) const {
  if (bytes_per_cell / 2 * static_cast<double>(box.count()) > memory_) {
    throw Diverged("the near wake has spread beyond what limits.memory can hold");
  }
}

void EmbeddedWake::spread(double fraction) {
  near_.list(fraction);
  to_particles(near_.segments(), sample_spacing * layout_.grid.cell_size, samples_);
  Box box = sample_transfer_.locate(samples_.points());
  // Sections without lift have no filaments, but their control points need a velocity too.
  for (const Vec3& corner : near_.body().pose->surface.corners) {
    box = hull(box, layout_.nodes_within({corner, corner}).grown(weights_.width / 2));
  }
  if (near_.in_flow()) reach_ = hull(reach_, layout_.folded(box));
  own_box_ = near_.in_flow() && layout_.boundaries.unbounded() ? reach_ : box;
  check_size(hull(reach_, own_box_));
  sample_transfer_.deposit(samples_.strengths(), own_box_, vorticity_);
}

void EmbeddedWake::deposit(double fraction) {
  reach_ = overlap(node_transfer_.locate(near_.list_nodes().points()), layout_.limits);
  check_size(reach_);
  if (!near_.in_flow()) return;
  spread(fraction);
  if (layout_.boundaries.unbounded()) return;
  folding_transfer_.locate(samples_.points());
  folding_transfer_.deposit(samples_.strengths(), reach_, folded_);
}

void EmbeddedWake::solve() {
  if (const auto& actuator = near_.body().model.actuator) {
    spread(1);
    smear(vorticity_, actuator->width, 0, blocks_);
    vorticity_.reset(blocks_[0].box());
    parallel_for(vorticity_.tiles().size(), [&](std::size_t tile) { vorticity_.write(tile, blocks_[0]); });
  }
  velocity_.reset(hull(own_box_.grown(near_.in_flow() ? sharp_margin : 0), vorticity_.box()));
  solver_->solve(vorticity_, Solution::velocity, velocity_);
}

void EmbeddedWake::find_rates(Domain& domain, const Field& velocity) {
  domain.find_velocities(node_transfer_, velocity, near_.nodes(), layout_.wind);
  near_.move_nodes();
}

void EmbeddedWake::sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh,
                           std::span<Vec3> velocity) const {
  std::vector<std::size_t> chosen;
  std::vector<Vec3> positions;
  std::vector<Vec3> change;
  for (std::size_t index = 0; index < points.size(); ++index) {
    const auto smooth = on_mesh[index] ? sample(velocity_, weights_, points[index] / layout_.grid.cell_size) : Vec3{};
    if (!smooth) continue;
    chosen.push_back(index);
    positions.push_back(points[index]);
    change.push_back(-*smooth);
  }
  add_induced_velocity(near_.segments(), positions, change);
  for (std::size_t index = 0; index < chosen.size(); ++index) velocity[chosen[index]] += change[index];
}

}  // namespace wakeloom::modules::wake
