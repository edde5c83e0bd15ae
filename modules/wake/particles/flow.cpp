#include "modules/wake/particles/flow.hpp"

#include "framework/core/errors.hpp"
#include "framework/mesh/integrals.hpp"
#include "modules/wake/particles/initial.hpp"

namespace wakeloom::modules::wake {
namespace {

constexpr const char* enstrophy_kernel = R"(
__kernel void enstrophy_outside(FIELD(vorticity), __global const int* inner, __global Real* results) {
  OPEN(vorticity);
  OPEN_SUMS;
  const Box nodes = used_nodes(vorticity, GROUP);
  Real outside = 0;
  Real whole = 0;
  SHARE_OUT(index, count_of(nodes)) {
    const float3 value = get_node(vorticity, GROUP, node_at(nodes, index));
    if (!contains(box_at(inner), node_at(nodes, index))) outside += dot(value, value);
    whole += dot(value, value);
  }
  outside = SUM(outside);
  whole = SUM(whole);
  if (LANE == 0) vstore2((float2)(outside, whole), GROUP, results);
})";

}  // namespace

ParticleFlow::ParticleFlow(const ParticleParams& params, const Scene& scene, const Layout& layout,
                           std::unique_ptr<Domain> domain)
    : params_(params),
      scene_(scene),
      layout_(layout),
      log_(*scene.log),
      domain_(std::move(domain)),
      particles_(params.integrator->traits().registers),
      transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries),
      remesher_(layout.grid.cell_size, layout.boundaries),
      handed_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {
  if (layout.outflow) outflow_.emplace(*layout.outflow, scene, layout, *domain_);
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
  sample_vortices(scene_, layout_, domain_->slabs(), vorticity_);
  domain_->make_particles(remesher_, vorticity_, layout_.limits, particles_);
}

void ParticleFlow::keep(Archive& archive) {
  if (archive.restores()) {
    balanced_ = false;
  } else {
    domain_->bring(particles_);
  }
  particles_.keep(archive, domain_->ranks());
  archive(remeshings_);
  if (archive.format() < 2) {
    struct {
      Stiffness stiffness;
      double unused = 0;
    } earlier;
    archive(earlier);
    stiffness_ = earlier.stiffness;
  } else {
    archive(stiffness_);
  }
  for (NearWake& near : near_wakes_) archive(near);
}

// The strongest particle that is still finite.
std::optional<Vec3> ParticleFlow::hot_spot() const {
  struct Spot {
    double strength = 0;
    Vec3 position;
  } spot;
  domain_->bring(particles_);
  for (std::size_t index = 0; index < particles_.size(); ++index) {
    const Spot own{norm(get(particles_.strengths(), index)), get(particles_.positions(), index)};
    if (std::isfinite(own.strength + norm(own.position)) && own.strength > spot.strength) spot = own;
  }
  spot = std::ranges::max(domain_->ranks().each(spot), {}, &Spot::strength);
  return spot.strength > 0 ? std::optional(layout_.grid.origin + spot.position) : std::nullopt;
}

void ParticleFlow::advance(double step, std::span<const double> earlier_steps) {
  if (outflow_) outflow_->remember(particles_);
  params_.integrator->advance(*this, step, earlier_steps);
  if (outflow_) outflow_->fade(particles_);
}

void ParticleFlow::deposit_particles() {
  log_.timed("particles_to_mesh", [&] {
    const Box reach = overlap(domain_->locate(transfer_, particles_), layout_.limits);
    // A group starts within a tile. Sound flow, remeshed in time, does not stretch the average one to four tiles.
    constexpr Index torn = cube(Index{4} * tile_size);
    if (domain_->ranks().reduce(transfer_.patch_nodes() - torn * static_cast<Index>(particles_.points().groups())) >
        0) {
      throw Diverged("neighbouring particles have been thrown far apart");
    }
    if (!std::exchange(balanced_, true)) {
      domain_->slabs().balance(layout_.filling_fixed_axes(hull(reach, velocity_.box())), particles_.points(),
                               layout_.grid.cell_size);
    }
    domain_->deposit(transfer_, particles_, value_register, Quantity::vorticity, reach, vorticity_);
  });
}

void ParticleFlow::deposit(const Particles& others, Field& field) {
  const Box box = overlap(handed_transfer_.locate(others.points()), layout_.limits);
  handed_transfer_.deposit(others.strengths(), box, field);
}

void ParticleFlow::absorb(const Particles& others) {
  if (others.size() == 0) return;
  deposit(others, rate_);
  domain_->add_up(hull(vorticity_.box(), rate_.box()), std::array<const Field*, 2>{&vorticity_, &rate_}, whole_);
  std::swap(vorticity_, whole_);
}

void ParticleFlow::combine(Register target, std::initializer_list<Term> terms) {
  log_.timed("advection", [&] {
    domain_->combine(particles_, target, terms);
    for (NearWake& near : near_wakes_) near.lattice().sheet().state().combine(target, terms);
  });
}

void ParticleFlow::remesh() {
  balanced_ = false;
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
    if (outflow_) outflow_->cut(vorticity_, layout_.grid);
    warn_of_losses();
    before_new_particles();
    domain_->make_particles(remesher_, vorticity_, layout_.limits, particles_);
  });
}

void ParticleFlow::apply_filters() {
  const auto due = [&](const Named<Filter>& filter) { return remeshings_ % filter.module->interval() == 0; };
  if (vorticity_.box().empty() || std::ranges::none_of(params_.filters, due)) return;
  for (NearWake& near : near_wakes_) near.list(1);
  to_particles(filaments(), sample_spacing * layout_.grid.cell_size, handed_particles_);
  deposit(handed_particles_, whole_);
  HostSolver for_host(solver_, *domain_);
  for (const Named<Filter>& filter : params_.filters) {
    if (!due(filter)) continue;
    const bool anywhere = filter.module->uses_domain();
    if (!anywhere) domain_->take(vorticity_);
    filter.module->apply(vorticity_, {layout_.grid,
                                      layout_.boundaries,
                                      params_.difference_order,
                                      whole_,
                                      outflow_ ? outflow_->zone() : OutflowZone{},
                                      *domain_,
                                      anywhere ? *solver_ : for_host,
                                      {&velocity_, &rate_}});
  }
}

// In x, and all of it in y.
Vec3 ParticleFlow::enstrophy_outside(const Box& inner) const {
  if (domain_->device() == nullptr) {
    return vorticity_.sum<Vec3>([&](Vec3& total, std::size_t tile, const Node& node) {
      const double enstrophy = square(norm(vorticity_.get(tile, node)));
      total += {inner.contains(node) ? 0 : enstrophy, enstrophy, 0};
    });
  }
  std::vector<int> box;
  append_box(inner, box);
  const std::string text = tile_prelude() + enstrophy_kernel;
  const std::span<const Real> sums = Launch(*domain_->device(), text, "enstrophy_outside")
                                         .reads(vorticity_, {})
                                         .table(box)
                                         .run_for_results(vorticity_.tiles().size(), 2, domain_->results());
  Vec3 total;
  for (std::size_t index = 0; index < sums.size(); index += 2) total += {sums[index], sums[index + 1], 0};
  return total;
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
  const Vec3 sums = domain_->ranks().reduce(enstrophy_outside(inner));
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
  domain_->solve_for_host(*solver_, vorticity, solution, result);
}

Diagnostics ParticleFlow::diagnostics() {
  const Field& vorticity = whole_vorticity();
  const Field& velocity = velocity_around(vorticity);
  solve_at_vorticity(vorticity, Solution::stream_function, stream_function_);
  domain_->bring(velocity);
  return diagnose({layout_.grid, domain_->slabs(), vorticity, stream_function_}, velocity, params_.difference_order);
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
  const MeshFields fields{layout_.grid, domain_->slabs(), whole_vorticity(), stream_function_};
  const auto solve_within = [&](const Box& box) {
    domain_->slabs().lay(stream_function_, overlap(box, layout_.boundaries.nodes));
    domain_->solve_for_host(*solver_, fields.vorticity, Solution::stream_function, stream_function_);
  };
  domain_->bring(fields.vorticity);
  if (!choice.azimuthal) {
    Box box = fields.vorticity.box();
    const int axis = nearest_axis(choice.axis);
    box.low[axis] = layout_.limits.low[axis];
    box.high[axis] = layout_.limits.high[axis];
    solve_within(box);
    return axial_mode_energies(fields, axis, choice.highest);
  }
  const AzimuthalModes modes(fields, choice.centre - layout_.grid.origin, choice.axis);
  solve_within(hull(modes.box(), fields.vorticity.box()));
  return modes.energies(fields, choice.highest);
}

}  // namespace wakeloom::modules::wake
