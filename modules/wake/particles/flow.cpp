#include "modules/wake/particles/flow.hpp"

#include "framework/core/errors.hpp"
#include "framework/mesh/integrals.hpp"
#include "modules/wake/particles/initial.hpp"

namespace wakeloom::modules::wake {

ParticleFlow::ParticleFlow(const ParticleParams& params, const Scene& scene, const Layout& layout,
                           std::unique_ptr<PoissonSolver> solver)
    : params_(params),
      scene_(scene),
      layout_(layout),
      log_(*scene.log),
      solver_(std::move(solver)),
      particles_(params.integrator->traits().registers),
      transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries),
      remesher_(layout.grid.cell_size, layout.boundaries),
      handed_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {
  for (const WakeSource& body : scene.bodies) {
    const std::optional<Smearing>& actuator = body.model.actuator;
    if (!actuator || (actuator->corrected && !actuator->disc)) near_wakes_.emplace_back(params, layout, body);
  }
}

NearWake* ParticleFlow::near_wake(std::size_t body) {
  const auto found =
      std::ranges::find(near_wakes_, scene_.bodies[body].pose, [](const NearWake& near) { return near.body().pose; });
  return found == near_wakes_.end() ? nullptr : &*found;
}

std::vector<Vec3> ParticleFlow::local(std::span<const Vec3> points) const {
  std::vector<Vec3> moved(points.begin(), points.end());
  for (Vec3& point : moved) point -= layout_.grid.origin;
  return moved;
}

std::vector<Segment> ParticleFlow::filaments() const {
  std::vector<Segment> all;
  for (const NearWake& near : near_wakes_) {
    if (near.in_flow()) all.insert(all.end(), near.segments().begin(), near.segments().end());
  }
  return all;
}

void ParticleFlow::start_from_vortices() {
  sample_vortices(scene_, layout_, vorticity_);
  remesher_.make_particles(vorticity_, layout_.limits, particles_);
}

void ParticleFlow::deposit_particles() {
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

void ParticleFlow::deposit(const Particles& others, Field& field) {
  const Box box = overlap(handed_transfer_.locate(others.points()), layout_.limits);
  handed_transfer_.deposit(others.strengths(), box, field);
}

void ParticleFlow::absorb(const Particles& others) {
  if (others.size() == 0) return;
  deposit(others, rate_);
  whole_.assign_sum(hull(vorticity_.box(), rate_.box()), std::array<const Field*, 2>{&vorticity_, &rate_});
  std::swap(vorticity_, whole_);
}

void ParticleFlow::combine(Register target, std::initializer_list<Term> terms) {
  log_.timed("advection", [&] {
    particles_.state().combine(target, terms);
    for (NearWake& near : near_wakes_) near.lattice().sheet().state().combine(target, terms);
  });
}

void ParticleFlow::remesh() {
  deposit_particles();
  log_.timed("remeshing", [&] {
    handed_segments_.clear();
    for (NearWake& near : near_wakes_) near.hand_over(scene_.clock->time, handed_segments_);
    to_particles(handed_segments_, sample_spacing * layout_.grid.cell_size, handed_particles_);
    absorb(handed_particles_);
  });
  add_sources();
  ++remeshings_;
  log_.timed("filters", [&] { apply_filters(); });
  log_.timed("remeshing", [&] {
    if (layout_.outflow) layout_.outflow->cut(vorticity_, layout_.grid);
    warn_of_losses();
    before_new_particles();
    remesher_.make_particles(vorticity_, layout_.limits, particles_);
  });
}

void ParticleFlow::apply_filters() {
  const auto due = [&](const Named<Filter>& filter) { return remeshings_ % filter.module->interval() == 0; };
  if (vorticity_.tiles().empty() || std::ranges::none_of(params_.filters, due)) return;
  for (NearWake& near : near_wakes_) near.list(1);
  to_particles(filaments(), sample_spacing * layout_.grid.cell_size, handed_particles_);
  deposit(handed_particles_, whole_);
  const auto in_outflow = [&](const Vec3& position) { return layout_.outflow && layout_.outflow->contains(position); };
  const FilterContext context{layout_.grid, layout_.boundaries, params_.difference_order, whole_,
                              in_outflow,   *solver_,           {&velocity_, &rate_}};
  for (const Named<Filter>& filter : params_.filters) {
    if (due(filter)) filter.module->apply(vorticity_, context);
  }
}

// Vorticity that crosses a fixed domain's open faces is gone.
void ParticleFlow::warn_of_losses() const {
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

void ParticleFlow::induction(std::size_t body, Induction& induction) {
  const std::vector<Vec3> points = local(scene_.bodies[body].pose->surface.points);
  induction.base.resize(points.size());
  local_velocity(points, induction.base);
  near_wake(body)->lattice().separate_newest(points, induction);
}

void ParticleFlow::shed(std::size_t body, const Loading& loading) {
  if (NearWake* near = near_wake(body)) near->shed(loading);
}

void ParticleFlow::induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const {
  local_velocity(local(points), velocity);
}

void ParticleFlow::solve_at_vorticity(const Field& vorticity, Solution solution, Field& result) {
  result.reset(hull(velocity_.box(), vorticity.box()), vorticity.used());
  solver_->solve(vorticity, solution, result);
}

Diagnostics ParticleFlow::diagnostics() {
  const Field& vorticity = whole_vorticity();
  const Field& velocity = velocity_around(vorticity);
  solve_at_vorticity(vorticity, Solution::stream_function, stream_function_);
  return diagnose({layout_.grid, layout_.boundaries, vorticity, stream_function_}, velocity, params_.difference_order);
}

std::string ParticleFlow::refuse_modes(const ModeChoice& choice) const {
  const int nearest = nearest_axis(choice.axis);
  const bool along_period = layout_.boundaries.periodic(nearest) && std::abs(choice.axis[nearest]) == 1;
  if (!choice.azimuthal) return along_period ? "" : "axial modes need an axis that is periodic in wake.boundaries";
  Boundaries others = layout_.boundaries;
  if (along_period) others.low[nearest] = others.high[nearest] = Face::open;
  return others.unbounded() ? "" : "azimuthal modes allow no boundary but a period along their axis";
}

std::vector<double> ParticleFlow::mode_energies(const ModeChoice& choice) {
  const MeshFields fields{layout_.grid, layout_.boundaries, whole_vorticity(), stream_function_};
  const auto solve_within = [&](const Box& box) {
    stream_function_.reset(overlap(box, layout_.boundaries.nodes));
    solver_->solve(fields.vorticity, Solution::stream_function, stream_function_);
  };
  if (!choice.azimuthal) {
    Box box = fields.vorticity.box();
    const int axis = nearest_axis(choice.axis);
    box.low[axis] = layout_.limits.low[axis];
    box.high[axis] = layout_.limits.high[axis];
    solve_within(box);
    return axial_mode_energies(fields, axis, choice.highest);
  }
  const AzimuthalModes modes(layout_.grid, fields.vorticity, choice.centre - layout_.grid.origin, choice.axis);
  solve_within(hull(modes.box(), fields.vorticity.box()));
  return modes.energies(fields, choice.highest);
}

}  // namespace wakeloom::modules::wake
