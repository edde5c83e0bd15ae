#include "framework/wake/filament_mesh.hpp"

#include "framework/mesh/sample.hpp"
#include "framework/mesh/smear.hpp"
#include "framework/wake/mesh_cost.hpp"

namespace wakeloom {

void check_near_wake_size(const Box& nodes, double memory) {
  if (least_bytes_per_cell * static_cast<double>(nodes.count()) > memory)
    throw Diverged("the near wake has spread beyond what limits.memory can hold");
}

FilamentMesh::FilamentMesh(const ParticleParams& params, const Layout& layout, NearWake& near,
                           std::unique_ptr<PoissonSolver> solver, double memory)
    : layout_(layout),
      near_(near),
      memory_(memory),
      weights_(params.mapping->weights()),
      transfer_(weights_, layout.grid.cell_size),
      solver_(std::move(solver)) {}

Box FilamentMesh::locate(double fraction) {
  near_.list(fraction);
  to_particles(near_.segments(), sample_spacing * layout_.grid.cell_size, samples_);
  Box box = transfer_.locate(samples_.points());
  // Sections without lift have no filaments, but their control points need a velocity too.
  for (const Vec3& corner : near_.body().pose->surface.corners) {
    box = hull(box, layout_.nodes_within({corner, corner}).grown(weights_.width / 2));
  }
  return box;
}

void FilamentMesh::deposit(const Box& box) {
  check_near_wake_size(box, memory_);
  box_ = box;
  transfer_.deposit(samples_.strengths(), box, vorticity_);
}

void FilamentMesh::smear(std::span<const double> weights) {
  wakeloom::smear(vorticity_, weights, 0, blocks_);
  vorticity_.reset(blocks_[0].box());
  parallel_for(vorticity_.tiles().size(), [&](std::size_t tile) { vorticity_.write(tile, blocks_[0]); });
}

void FilamentMesh::solve(int margin) {
  velocity_.reset(hull(box_.grown(margin), vorticity_.box()));
  solver_->solve(vorticity_, Solution::velocity, velocity_);
}

void FilamentMesh::sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh,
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

}  // namespace wakeloom
