#include "modules/wake/particle_mesh/flow.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/mesh/sample.hpp"
#include "framework/particles/integrals.hpp"

namespace wakeloom::modules::wake {

MeshFlow::MeshFlow(const ParticleMeshParams& params, const Scene& scene, const Layout& layout)
    : params_(params),
      layout_(layout),
      log_(*scene.log),
      particles_(params.integrator->traits().registers),
      transfer_(params.mapping->weights(), layout.grid.cell_size),
      solver_(params.poisson->solver(*params.kernel, layout.grid.cell_size)),
      vorticity_rate_(layout.grid.cell_size, scene.fluid.kinematic_viscosity, *params.sgs),
      remesher_(layout.grid.cell_size),
      handed_transfer_(params.mapping->weights(), layout.grid.cell_size) {
  for (const WakeSource& body : scene.bodies) near_wakes_.emplace_back(params, layout, body);
}

void MeshFlow::start_from(std::span<const Vortex* const> vortices) {
  std::vector<Box> parts;
  Box box;
  for (const Vortex* vortex : vortices) {
    parts.push_back(overlap(layout_.nodes_within(vortex->bounds()), layout_.limits()));
    box = hull(box, parts.back());
  }
  vorticity_.reset(box, parts);
  parallel_for(vorticity_.tiles().size(), [&](std::size_t tile) {
    std::vector<Vec3> points;
    for_each_node(vorticity_.tiles()[tile], [&](const Node& node) { points.push_back(layout_.grid.position(node)); });
    std::vector<Vec3> values(points.size());
    for (const Vortex* vortex : vortices) vortex->add_vorticity(points, values);
    auto value = values.begin();
    for_each_node(vorticity_.tiles()[tile], [&](const Node& node) { vorticity_.set(tile, node, *value++); });
  });
  remesher_.make_particles(vorticity_, layout_.limits(), particles_);
}

void MeshFlow::deposit_particles() {
  log_.timed("particles_to_mesh", [&] {
    const Box reach = transfer_.locate(particles_.points());
    // A group starts within a tile. Sound flow, remeshed in time, does not stretch the average one to four tiles.
    constexpr Index torn = cube(Index{4} * tile_size);
    if (transfer_.patch_nodes() > torn * static_cast<Index>(particles_.points().groups())) {
      throw Diverged("neighbouring particles have been thrown far apart");
    }
    transfer_.deposit(particles_.strengths(), overlap(reach, layout_.limits()), vorticity_);
  });
}

void MeshFlow::sum_near_wakes(const Field* particles, const Box& box, Field& sum) {
  terms_.clear();
  if (particles != nullptr) terms_.push_back(particles);
  for (const NearWake& near : near_wakes_) terms_.push_back(&near.vorticity());
  sum.assign_sum(box, terms_);
}

void MeshFlow::solve() {
  log_.timed("poisson", [&] {
    Box box = layout_.domain.value_or(vorticity_.box());
    for (const NearWake& near : near_wakes_) box = hull(box, near.reach());
    if (bytes_per_cell / 2 * static_cast<double>(box.count()) > installed_memory()) {
      throw std::runtime_error(
          fmt::format("the wake has grown to {} cells, which do not fit in memory; use a larger "
                      "wake.cell_size, or bound it with wake.length or wake.domain",
                      fmt::join(box.shape(), " x ")));
    }
    if (!near_wakes_.empty()) sum_near_wakes(&vorticity_, box, whole_);
    velocity_.reset(box);
    solver_->solve(whole_vorticity(), Solution::velocity, velocity_);
  });
}

void MeshFlow::find_rates() {
  log_.timed("stretching", [&] { stiffness_ = vorticity_rate_.evaluate(vorticity_, velocity_, rate_); });
  if (!std::isfinite(stiffness_.velocity_gradient)) throw Diverged("the velocity on the mesh is not finite");
  log_.timed("mesh_to_particles", [&] {
    transfer_.interpolate(velocity_, Outside::nearest, particles_.write_positions(rate_register), 1, layout_.wind);
    transfer_.interpolate(rate_, Outside::zero, particles_.write_strengths(rate_register),
                          cube(layout_.grid.cell_size));
  });
  for (NearWake& near : near_wakes_) log_.timed("near_wake", [&] { near.find_rates(velocity_); });
}

void MeshFlow::evaluate(double fraction) {
  deposit_particles();
  for (NearWake& near : near_wakes_) log_.timed("near_wake", [&] { near.deposit(fraction); });
  solve();
  find_rates();
}

void MeshFlow::combine(Register target, std::initializer_list<Term> terms) {
  log_.timed("advection", [&] {
    particles_.state().combine(target, terms);
    for (NearWake& near : near_wakes_) near.lattice().sheet().state().combine(target, terms);
  });
}

// The velocity and the rate are stale here, so they serve as work space.
void MeshFlow::remesh(double time) {
  deposit_particles();
  log_.timed("remeshing", [&] {
    handed_segments_.clear();
    for (NearWake& near : near_wakes_) near.hand_over(time, handed_segments_);
    if (handed_segments_.empty()) return;
    to_particles(handed_segments_, sample_spacing * layout_.grid.cell_size, handed_particles_);
    const Box box = overlap(handed_transfer_.locate(handed_particles_.points()), layout_.limits());
    handed_transfer_.deposit(handed_particles_.strengths(), box, rate_);
    terms_ = {&vorticity_, &rate_};
    whole_.assign_sum(hull(vorticity_.box(), box), terms_);
    std::swap(vorticity_, whole_);
  });
  ++remeshings_;
  log_.timed("filters", [&] { apply_filters(); });
  log_.timed("remeshing", [&] {
    if (layout_.outflow) layout_.outflow->cut(vorticity_, layout_.grid);
    warn_of_losses();
    remesher_.make_particles(vorticity_, layout_.limits(), particles_);
  });
}

void MeshFlow::apply_filters() {
  const auto due = [&](const Named<Filter>& filter) { return remeshings_ % filter.module->interval() == 0; };
  if (vorticity_.tiles().empty() || std::ranges::none_of(params_.filters, due)) return;
  Box box;
  for (NearWake& near : near_wakes_) {
    near.deposit(1);
    box = hull(box, near.reach());
  }
  sum_near_wakes(nullptr, box, whole_);
  const auto in_outflow = [&](const Vec3& position) { return layout_.outflow && layout_.outflow->contains(position); };
  const FilterContext context{layout_.grid, whole_, in_outflow, *solver_, {&velocity_, &rate_}};
  for (const Named<Filter>& filter : params_.filters) {
    if (due(filter)) filter.module->apply(vorticity_, context);
  }
}

// Vorticity that crosses a fixed domain's faces is gone.
void MeshFlow::warn_of_losses() const {
  if (!layout_.domain) return;
  const Box inner = layout_.domain->grown(-1);
  // x holds the enstrophy on the faces, and y all of it.
  const auto sums = vorticity_.sum<Vec3>([&](Vec3& total, std::size_t tile, const Node& node) {
    const double enstrophy = square(norm(vorticity_.get(tile, node)));
    total += {inner.contains(node) ? 0 : enstrophy, enstrophy, 0};
  });
  if (sums.x > 1e-4 * sums.y) {
    log_.warn("wake.domain",
              "vorticity reached a face of wake.domain and was lost there; enlarge the domain or remove it");
  }
}

void MeshFlow::induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const {
  const Weights weights = params_.mapping->weights();
  const double core_radius = params_.kernel->smoothing() * layout_.grid.cell_size;
  std::vector<bool> on_mesh(points.size());
  for (std::size_t index = 0; index < points.size(); ++index) {
    const auto sampled = sample(velocity_, weights, points[index] / layout_.grid.cell_size);
    on_mesh[index] = sampled.has_value();
    velocity[index] =
        sampled ? *sampled : wakeloom::induced_velocity(particles_, *params_.kernel, core_radius, points[index]);
  }
  for (const NearWake& near : near_wakes_) near.sharpen(points, on_mesh, velocity);
}

Diagnostics MeshFlow::diagnostics() {
  const Field& vorticity = whole_vorticity();
  stream_function_.reset(velocity_.box(), vorticity.tiles());
  solver_->solve(vorticity, Solution::stream_function, stream_function_);
  // The energy as 1/2 psi . omega also counts the flow outside the box.
  const auto sums = vorticity.sum<Vec3>([&](Vec3& total, std::size_t tile, const Node& node) {
    const Vec3 omega = vorticity.get(tile, node);
    total += {dot(stream_function_.get(tile, node), omega) / 2, dot(omega, omega), 0};
  });
  std::vector<const Particles*> sets{&particles_};
  for (const NearWake& near : near_wakes_) sets.push_back(&near.samples());
  const auto [impulse, centroid] = impulse_of(sets);
  const double volume = cube(layout_.grid.cell_size);
  return {volume * sums.x, volume * sums.y, impulse, layout_.grid.origin + centroid};
}

}  // namespace wakeloom::modules::wake
