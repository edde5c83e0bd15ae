#include "modules/wake/particle_mesh/flow.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/mesh/integrals.hpp"
#include "framework/mesh/sample.hpp"
#include "framework/particles/integrals.hpp"
#include "modules/wake/particle_mesh/cost.hpp"
#include "modules/wake/particle_mesh/initial.hpp"

namespace wakeloom::modules::wake {

MeshFlow::MeshFlow(const ParticleMeshParams& params, const Scene& scene, const Layout& layout)
    : params_(params),
      scene_(scene),
      layout_(layout),
      log_(*scene.log),
      particles_(params.integrator->traits().registers),
      transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries),
      solver_(make_solver(params, layout.grid, layout.boundaries)),
      vorticity_rate_({layout.grid.cell_size, scene.fluid.kinematic_viscosity, params.difference_order,
                       params.stretching->form(), layout.boundaries},
                      *params.sgs),
      remesher_(layout.grid.cell_size, layout.boundaries),
      history_(params, layout),
      handed_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {
  for (const WakeSource& body : scene.bodies) near_wakes_.emplace_back(params, layout, body);
}

void MeshFlow::start_from_vortices() {
  sample_vortices(scene_, layout_, vorticity_);
  remesher_.make_particles(vorticity_, layout_.limits, particles_);
}

void MeshFlow::deposit_particles() {
  log_.timed("particles_to_mesh", [&] {
    const Box reach = transfer_.locate(particles_.points());
    // A group starts within a tile. Sound flow, remeshed in time, does not stretch the average one to four tiles.
    constexpr Index torn = cube(Index{4} * tile_size);
    if (transfer_.patch_nodes() > torn * static_cast<Index>(particles_.points().groups())) {
      throw Diverged("neighbouring particles have been thrown far apart");
    }
    transfer_.deposit(particles_.strengths(), overlap(reach, layout_.limits), vorticity_);
  });
}

void MeshFlow::sum_near_wakes(const Field* particles, const Box& box, Field& sum) {
  terms_.clear();
  if (particles != nullptr) terms_.push_back(particles);
  for (const NearWake& near : near_wakes_) terms_.push_back(&near.vorticity());
  sum.assign_sum(box, terms_);
}

void MeshFlow::choose_velocity_nodes() {
  parts_.clear();
  for (const Box& tile : vorticity_.used()) parts_.push_back(tile.grown(vorticity_rate_.reach()));
  Box box = vorticity_.box();
  for (const NearWake& near : near_wakes_) box = hull(box, parts_.emplace_back(near.reach()));
  // Particles cannot be summed with all their images, so within boundaries the mesh has to reach the probes.
  for (const Vec3& probe : layout_.boundaries.unbounded() ? std::span<const Vec3>() : scene_.probes) {
    layout_.boundaries.for_each_image(
        layout_.nodes_within({probe, probe}).grown(Weights::max_width / 2),
        [&](const Image& image) { box = hull(box, parts_.emplace_back(image.sources())); });
  }
  for (int axis = 0; axis < 3 && !box.empty(); ++axis) {
    if (!layout_.fixed(axis)) continue;
    box.low[axis] = std::min(box.low[axis], layout_.limits.low[axis]);
    box.high[axis] = std::max(box.high[axis], layout_.limits.high[axis]);
  }
  if (params_.poisson->sparse()) {
    velocity_.reset(box, parts_);
    // Leaving gaps pays only if they are most of the box.
    if (2 * velocity_.used_nodes() < box.count()) return;
  }
  if (bytes_per_cell / 2 * static_cast<double>(box.count()) > installed_memory()) {
    throw std::runtime_error(
        fmt::format("the wake has grown to {} cells, which do not fit in memory; use a larger "
                    "wake.cell_size, or bound it with wake.length or wake.domain",
                    fmt::join(box.shape(), " x ")));
  }
  velocity_.reset(box);
}

void MeshFlow::solve() {
  log_.timed("poisson", [&] {
    choose_velocity_nodes();
    if (!near_wakes_.empty()) sum_near_wakes(&vorticity_, velocity_.box(), whole_);
    solver_->solve(whole_vorticity(), Solution::velocity, velocity_);
  });
}

void MeshFlow::find_rates() {
  log_.timed("stretching", [&] { stiffness_ = vorticity_rate_.evaluate(vorticity_, velocity_, rate_); });
  if (!std::isfinite(stiffness_.velocity_gradient)) throw Diverged("the velocity on the mesh is not finite");
  log_.timed("mesh_to_particles", [&] {
    transfer_.interpolate(velocity_, Quantity::velocity, particles_.write_positions(rate_register), 1, layout_.wind);
    transfer_.interpolate_strengths(rate_, particles_.write_strengths(rate_register));
  });
  log_.timed("remeshing", [&] { history_.hand_over(velocity_, rate_, transfer_, particles_); });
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
    const Box box = overlap(handed_transfer_.locate(handed_particles_.points()), layout_.limits);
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
    history_.keep(particles_);
    remesher_.make_particles(vorticity_, layout_.limits, particles_);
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
  const FilterContext context{layout_.grid, layout_.boundaries, params_.difference_order, whole_,
                              in_outflow,   *solver_,           {&velocity_, &rate_}};
  for (const Named<Filter>& filter : params_.filters) {
    if (due(filter)) filter.module->apply(vorticity_, context);
  }
}

// Vorticity that crosses a fixed domain's open faces is gone.
void MeshFlow::warn_of_losses() const {
  if (!params_.domain.min) return;
  Box inner = layout_.limits;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout_.boundaries.low[axis] == Face::open) ++inner.low[axis];
    if (layout_.boundaries.high[axis] == Face::open) --inner.high[axis];
  }
  if (inner == layout_.limits) return;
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
    const auto sampled = sample(velocity_, weights, points[index] / layout_.grid.cell_size, layout_.boundaries);
    if (!sampled && !layout_.boundaries.unbounded()) {
      throw std::out_of_range("within boundaries, the velocity far from the vorticity is known only at output.probes");
    }
    on_mesh[index] = sampled.has_value();
    velocity[index] =
        sampled ? *sampled : wakeloom::induced_velocity(particles_, *params_.kernel, core_radius, points[index]);
  }
  for (const NearWake& near : near_wakes_) near.sharpen(points, on_mesh, velocity);
}

Diagnostics MeshFlow::diagnostics() {
  const Field& vorticity = whole_vorticity();
  stream_function_.reset(velocity_.box(), vorticity.used());
  solver_->solve(vorticity, Solution::stream_function, stream_function_);
  return diagnose({layout_.grid, layout_.boundaries, vorticity, stream_function_}, velocity_, params_.difference_order);
}

std::vector<double> MeshFlow::mode_energies(const ModeChoice& choice) {
  const MeshFields fields{layout_.grid, layout_.boundaries, whole_vorticity(), stream_function_};
  const auto solve_within = [&](const Box& box) {
    stream_function_.reset(overlap(box, layout_.boundaries.nodes));
    solver_->solve(fields.vorticity, Solution::stream_function, stream_function_);
  };
  if (!choice.azimuthal) {
    solve_within(velocity_.box());
    return axial_mode_energies(fields, nearest_axis(choice.axis), choice.highest);
  }
  const AzimuthalModes modes(layout_.grid, fields.vorticity, choice.centre - layout_.grid.origin, choice.axis);
  solve_within(hull(modes.box(), velocity_.box()));
  return modes.energies(fields, choice.highest);
}

}  // namespace wakeloom::modules::wake
