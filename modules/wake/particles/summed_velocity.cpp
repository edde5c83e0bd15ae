#include "modules/wake/particles/summed_velocity.hpp"

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"
#include "framework/wake/mesh_cost.hpp"

namespace wakeloom::modules::wake {
namespace {

constexpr std::size_t values_per_target = width(Output::gradient);

struct Gradient {
  Gradient(std::span<const double> sums, std::size_t target) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      along[axis] = vector_at(sums, values_per_target * target + 3 + 3 * axis);
  }

  [[nodiscard]] Vec3 curl() const {
    return {along[1].z - along[2].y, along[2].x - along[0].z, along[0].y - along[1].x};
  }
  [[nodiscard]] double squared() const {
    return dot(along[0], along[0]) + dot(along[1], along[1]) + dot(along[2], along[2]);
  }

  // sqrt(2 S:S)
  [[nodiscard]] double strain_rate() const { return std::sqrt(std::max(0.0, 2 * squared() - dot(curl(), curl()))); }

  // The classic form of stretching, plus this fraction of the transposed form's excess over it (Saverin 2021,
  // eq. 2.17).
  [[nodiscard]] Vec3 stretched(const Vec3& strength, double transposed) const {
    return strength.x * along[0] + strength.y * along[1] + strength.z * along[2] + transposed * cross(strength, curl());
  }

  std::array<Vec3, 3> along;  // the velocity's derivative along each axis
};

}  // namespace

SummedVelocity::SummedVelocity(const GridFreeParams& params, const WakeContext& context)
    : params_(params),
      scene_(context.scene),
      log_(*scene_.log),
      level_(context.level),
      layout_(level_.layout()),
      particles_(level_.particles()),
      near_wakes_(context.near_wakes),
      images_(layout_, params.periods),
      smoothing_(particle_smoothing(params)),
      eddy_(params.sgs->eddy_viscosity().value_or(EddyViscosity{})),
      exchange_(layout_.grid.cell_size, images_),
      sample_transfer_(params.mapping->weights(), layout_.grid.cell_size),
      sample_remesher_(layout_.grid.cell_size, {}),
      solver_(params, layout_),
      ambient_(scene_, layout_, level_.backend(), *params.sgs),
      ambient_transfer_(params.mapping->weights(), layout_.grid.cell_size, layout_.boundaries) {
  if (!params.sgs->eddy_viscosity())
    throw KeyError("wake.sgs", "this model needs a mesh; use another, or the wake particle_mesh");
  if (params.stretching->form().conservative) {
    throw KeyError("wake.stretching",
                   "the conservative form takes differences on a mesh; use transposed, which keeps circulation too");
  }
}

WakeCost SummedVelocity::cost(double duration) const {
  const WakeExtent extent = estimate_extent(params_, scene_, layout_, duration);
  // The share of the box's cells that hold a particle.
  const double filled = scene_.site != nullptr && scene_.site->hovers() ? 0.65 : 0.4;
  const double particles = filled * extent.size.parts;
  const auto copies = static_cast<double>(images_.copies().size());
  const Cost sum = params_.far_field->cost({(1 + copies) * particles, particles, params_.kernel->smoothing()});
  WakeCost cost =
      estimate_cost(params_, scene_, level_, extent, extent.size.parts, sum + particles * Cost{.bytes = 300});
  cost.cells = 0;
  cost.elements = particles;
  return cost;
}

void SummedVelocity::add_stages(TaskGraph& graph, const ParticleData& data) {
  graph.add({"wake.sum",
             {&scene_.data->circulation},
             {&data.particles, &data.filaments, &data.rates, &scene_.data->flow},
             [this] { end_step(); }});
}

void SummedVelocity::evaluate(double fraction) {
  list_sources(fraction);
  sum();
  find_rates(fraction);
}

void SummedVelocity::end_step() {
  list_sources(1);
  sum();
  if (params_.far_field->tolerance() > 0 && scene_.clock->step % ErrorSampler::steps_between_checks == 0) {
    log_.timed("far_field", [&] { sampler_.check(sources_, smoothing_, targets_, Output::gradient, sums_); });
    sampler_.warn_above(params_.far_field->tolerance(), log_);
  }
  relax();
  find_rates(1);
  for (NearWake& near : near_wakes_) near.lattice().sheet().start_history();
  particles_.start_history(particles_.size() - std::exchange(new_particles_, 0));
}

// Each trailed and shed filament becomes particles about a cell apart (Dufour et al. 2024). They lie among others that
// fill the space already, so they have no volume until the next remeshing.
void SummedVelocity::skip_remeshing() {
  near_wakes_.hand_over(scene_.clock->time, shed_segments_);
  to_particles(shed_segments_, layout_.grid.cell_size, shed_particles_);
  new_particles_ = shed_particles_.size();
  if (new_particles_ > 0) particles_.append(shed_particles_, 0);
}

// A near wake has several filaments to a cell, so it costs less as a particle on each node that it reaches.
void SummedVelocity::sample_filaments() {
  to_particles(near_wakes_.filaments(), sample_spacing * layout_.grid.cell_size, samples_);
  const Box box = sample_transfer_.locate(samples_.points());
  sample_transfer_.deposit(samples_.strengths(), box, sampled_);
  sample_remesher_.make_particles(sampled_, box, samples_);
}

void SummedVelocity::list_sources(double fraction) {
  log_.timed("near_wake", [&] {
    for (NearWake& near : near_wakes_) near.list(fraction);
    sample_filaments();
  });
  const auto core_radius = static_cast<Real>(params_.kernel->smoothing() * layout_.grid.cell_size);
  sources_.clear();
  targets_.clear();
  for (std::size_t index = 0; index < samples_.size(); ++index) {
    const Vec3 strength = get(samples_.strengths(), index);
    if (strength != Vec3{})
      sources_.push_back({to_point(get(samples_.positions(), index)), to_point(strength), 1, core_radius});
  }
  sample_sources_ = sources_.size();
  const auto add_target = [&](const Vec3& position) {
    if (!(norm(position) < farthest_node * layout_.grid.cell_size))
      throw Diverged("a position in the wake is not finite, or millions of cells away");
    targets_.push_back(images_.wrapped(position));
  };
  for (std::size_t index = 0; index < particles_.size(); ++index) {
    const Vec3 position = get(particles_.positions(), index);
    const Vec3 strength = get(particles_.strengths(), index);
    add_target(position);
    if (strength != Vec3{} && !images_.departed(position))
      sources_.push_back({targets_.back(), to_point(strength), 1, core_radius});
  }
  images_.mirror(sources_);
  for (NearWake& near : near_wakes_) {
    const Particles& nodes = near.list_nodes();
    for (std::size_t index = 0; index < nodes.size(); ++index) add_target(get(nodes.positions(), index));
  }
}

void SummedVelocity::sum() {
  sums_.resize(values_per_target * targets_.size());
  log_.timed("far_field",
             [&] { params_.far_field->evaluate(sources_, smoothing_, targets_, Output::gradient, sums_); });
}

// Pedrizzetti's (1992) relaxation. The curl of the velocity is the part of the particles' field that has no divergence.
void SummedVelocity::relax() {
  if (params_.relaxation == 0) return;
  const auto strengths = particles_.write_strengths();
  for (std::size_t index = 0; index < particles_.size(); ++index) {
    const Gradient gradient(sums_, index);
    const Vec3 strength = get(strengths, index);
    const Vec3 curl = gradient.curl();
    if (curl == Vec3{}) continue;
    const double share = -std::expm1(-params_.relaxation * gradient.strain_rate() * scene_.clock->length);
    set(strengths, index, lerp(strength, norm(strength) * normalised(curl), share));
  }
}

// Finds the inflow at the targets, and starts the particles' rates with its stretching and tilting: see Shear.
void SummedVelocity::add_inflow(double time) {
  rates_.assign(particles_.size(), {});
  winds_.assign(targets_.size(), layout_.wind);
  if (scene_.inflow->uniform() || targets_.empty()) return;
  const double size = layout_.grid.cell_size;
  const auto layer_of = [&](const Point& target) { return static_cast<int>(std::lround(target[2] / size)); };
  const auto [lowest, highest] = std::ranges::minmax(targets_, {}, layer_of);
  if (scene_.inflow->turbulent()) {
    shear_.clear(layer_of(lowest), layer_of(highest));  // the ambient terms have it
  } else {
    shear_.find(*scene_.inflow, layout_.grid, time, layer_of(lowest), layer_of(highest));
  }
  const auto position = [&](std::size_t target) { return layout_.grid.origin + to_vec3(targets_[target]); };
  const Points points = particles_.points();
  parallel_for(points.groups(), [&](std::size_t group) {
    const std::size_t first = points.group_starts[group];
    std::vector<Vec3> places;
    for (std::size_t index = first; index < points.group_starts[group + 1]; ++index) {
      const Vec3 strength = get(particles_.strengths(), index);
      const Vec3 half = norm(strength) > 0 ? size / 2 * normalised(strength) : Vec3{};
      places.insert(places.end(), {position(index), position(index) + half, position(index) - half});
    }
    std::vector<Vec3> winds(places.size());
    scene_.inflow->velocity(places, time, winds);
    for (std::size_t index = first; index < points.group_starts[group + 1]; ++index) {
      const Vec3* wind = &winds[3 * (index - first)];
      const Shear::Layer& layer = shear_.at(layer_of(targets_[index]));
      const Vec3 sheared =
          Gradient(sums_, index).stretched(layer.vorticity, 0) - sums_[values_per_target * index + 2] * layer.slope;
      winds_[index] = wind[0];
      rates_[index] = to_point(norm(get(particles_.strengths(), index)) / size * (wind[1] - wind[2]) +
                               points.share(group) * cube(size) * sheared);
    }
  });
  std::vector<Vec3> nodes;
  for (std::size_t target = particles_.size(); target < targets_.size(); ++target) nodes.push_back(position(target));
  scene_.inflow->velocity(nodes, time, std::span(winds_).subspan(particles_.size()));
}

// These take differences of the inflow, which is far cheaper on the remeshing grid than around each particle. The rate
// register carries the induced velocity there, and the terms back.
void SummedVelocity::add_ambient_terms(double time) {
  if (!ambient_.any() || particles_.size() == 0) return;
  MeshBackend& mesh = level_.backend();
  Field& induced = level_.fields().velocity;
  Field& rate = level_.fields().rate;
  for (std::size_t index = 0; index < particles_.size(); ++index) {
    set(particles_.write_positions(rate_register), index,
        cube(layout_.grid.cell_size) * vector_at(sums_, values_per_target * index));
  }
  const Box box = overlap(mesh.locate(ambient_transfer_, particles_), layout_.limits);
  mesh.deposit(ambient_transfer_, particles_, rate_register, Quantity::velocity, box, rate);
  // With a border of zeros, so that the differences find the inflow all around.
  std::vector<Box> parts;
  for (const Box& tile : rate.used()) parts.push_back(tile.grown(ambient_.reach()));
  induced.reset(overlap(box.grown(ambient_.reach()), layout_.boundaries.nodes), parts);
  induced.for_each([&](std::size_t tile, const Node& node) { induced.set(tile, node, rate.at(node)); });
  for (std::size_t tile = 0; tile < rate.tiles().size(); ++tile) rate.zero(tile);

  ambient_.add(induced, ambient_.with_inflow(induced, parts, time), rate);
  mesh.interpolate(ambient_transfer_, rate, Quantity::vorticity, particles_, rate_register, 1, {});
  for (std::size_t index = 0; index < rates_.size(); ++index)
    rates_[index] = to_point(to_vec3(rates_[index]) + get(particles_.strengths(rate_register), index));
}

void SummedVelocity::find_rates(double fraction) {
  log_.timed("inflow", [&] { add_inflow(scene_.clock->at(fraction)); });
  add_ambient_terms(scene_.clock->at(fraction));
  const auto velocity_at = [&](std::size_t target) {
    return winds_[target] + vector_at(sums_, values_per_target * target);
  };
  const Points points = particles_.points();
  const double transposed = params_.stretching->form().transposed;
  const double uniform = ambient_.viscosity() / square(layout_.grid.cell_size);
  shares_.resize(particles_.size());
  viscosities_.resize(particles_.size());
  strengths_.resize(particles_.size());

  const auto stretch = [&](std::size_t group) {
    Stiffness worst;
    for (std::size_t index = points.group_starts[group]; index < points.group_starts[group + 1]; ++index) {
      const Gradient gradient(sums_, index);
      const Vec3 strength = get(particles_.strengths(), index);
      const double eddy =
          eddy_.by_strain * gradient.strain_rate() + eddy_.by_vorticity * norm(gradient.curl()) + eddy_.rate;
      if (!std::isfinite(gradient.squared())) throw Diverged("the velocity of a particle is not finite");
      set(particles_.write_positions(rate_register), index, velocity_at(index));
      shares_[index] = points.share(group);
      viscosities_[index] = static_cast<Real>(eddy + (eddy_.high_passes == 0 ? uniform : 0));
      strengths_[index] = to_point(strength);
      rates_[index] = to_point(to_vec3(rates_[index]) + gradient.stretched(strength, transposed));
      worst = {std::max(worst.velocity_gradient, gradient.squared()), std::max(worst.damping, eddy + uniform)};
    }
    return Stiffness{std::sqrt(worst.velocity_gradient), exchange_.damping() * worst.damping};
  };
  log_.timed("stretching", [&] {
    level_.set_stiffness(
        ordered_reduce(points.groups(), Stiffness{}, stretch, [](const Stiffness& a, const Stiffness& b) {
          return Stiffness{std::max(a.velocity_gradient, b.velocity_gradient), std::max(a.damping, b.damping)};
        }));
  });
  if (level_.stiffness().damping > 0) log_.timed("diffusion", [&] { diffuse(); });
  for (std::size_t index = 0; index < rates_.size(); ++index)
    set(particles_.write_strengths(rate_register), index, to_vec3(rates_[index]));

  std::size_t target = particles_.size();
  for (NearWake& near : near_wakes_) {
    for (std::size_t index = 0; index < near.nodes().size(); ++index)
      set(near.nodes().write_positions(rate_register), index, velocity_at(target++));
    near.move_nodes();
  }
}

void SummedVelocity::diffuse() {
  exchange_.locate(std::span(targets_).first(particles_.size()), shares_);
  const double uniform = ambient_.viscosity() / square(layout_.grid.cell_size);
  if (eddy_.high_passes > 0 && uniform > 0) exchange_.add_diffusion(strengths_, {}, uniform, rates_);
  for (int pass = 0; pass < eddy_.high_passes; ++pass) exchange_.high_pass(strengths_);
  exchange_.add_diffusion(strengths_, viscosities_, 1, rates_);
}

// Blades and probes are few, so their velocity is summed directly. The filaments act on them with their own thin cores.
void SummedVelocity::induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const {
  std::vector<Point> targets(points.size());
  std::vector<Vec3> inside(points.size());
  for (std::size_t index = 0; index < points.size(); ++index) {
    targets[index] = images_.wrapped(points[index]);
    inside[index] = targets[index] == to_point(points[index]) ? points[index] : to_vec3(targets[index]);
  }
  std::vector<double> sums(3 * points.size());
  direct_sum(std::span(sources_).subspan(sample_sources_), smoothing_, targets, Output::velocity, sums);
  for (std::size_t index = 0; index < points.size(); ++index) velocity[index] = vector_at(sums, 3 * index);
  for (const NearWake& near : near_wakes_) add_induced_velocity(near.segments(), inside, velocity);
  if (!scene_.ground) return;
  sharpen_images(*scene_.ground - layout_.grid.origin.z, inside, velocity, [&](const auto& images, auto& change) {
    std::ranges::transform(images, targets.begin(), to_point);
    direct_sum(std::span(sources_).first(sample_sources_), smoothing_, targets, Output::velocity, sums);
    for (std::size_t index = 0; index < images.size(); ++index) change[index] = -vector_at(sums, 3 * index);
    for (const NearWake& near : near_wakes_) add_induced_velocity(near.segments(), images, change);
  });
}

const Field& SummedVelocity::total_vorticity() {
  level_.deposit_particles();
  level_.absorb(samples_);
  return level_.vorticity();
}

const Field& SummedVelocity::solution_at(const Field& total_vorticity, Solution solution) {
  Field& result = solution == Solution::velocity ? level_.fields().velocity : stream_function_;
  result.reset_like(total_vorticity);
  solver_.solve(total_vorticity, solution, result, true);
  return result;
}

// The velocity fills the box, unless that is mostly empty.
Snapshot SummedVelocity::snapshot() {
  const Field& vorticity = total_vorticity();
  Field& velocity = level_.fields().velocity;
  if (vorticity.box().count() > 4 * vorticity.used_nodes()) {
    velocity.reset_like(vorticity);
  } else {
    velocity.reset(vorticity.box());
  }
  solver_.solve(vorticity, Solution::velocity, velocity);
  return {layout_.grid, &vorticity, &velocity, {}, &particles_};
}

}  // namespace wakeloom::modules::wake
