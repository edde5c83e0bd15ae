#include "modules/wake/particle_mesh/flow.hpp"

#include <fmt/format.h>

#include "framework/backend/opencl/opencl_mesh.hpp"
#include "framework/core/errors.hpp"
#include "framework/summation/direct.hpp"
#include "modules/wake/particles/cost.hpp"

namespace wakeloom::modules::wake {
namespace {

std::unique_ptr<Domain> domain_for(const MeshParams& params, const Scene& scene, const Layout& layout) {
  if (scene.device == nullptr) return std::make_unique<Domain>(layout.grid.cell_size, layout.boundaries, *scene.ranks);
  if (scene.ranks->several()) {
    throw KeyError("device",
                   "a mesh lies on one device or is split among ranks, not both; use one rank, or device: cpu");
  }
  return device_domain(*scene.device, layout.grid.cell_size, layout.boundaries, params.mapping->weights());
}

}  // namespace

MeshFlow::MeshFlow(const MeshParams& params, const Scene& scene, const Layout& layout)
    : ParticleFlow(params, scene, layout, domain_for(params, scene, layout)),
      sparse_(params.poisson->sparse()),
      vorticity_rate_({layout.grid.cell_size, scene.fluid.kinematic_viscosity, params.difference_order,
                       params.stretching->form(), layout.boundaries, !scene.bodies.empty()},
                      *params.sgs),
      history_(params, layout, *domain_),
      terms_{&vorticity_} {
  place_modules(params);
  if (!scene.inflow->uniform()) inflow_.emplace(params, scene, layout, *domain_);
  for (NearWake& near : near_wakes_) {
    embedded_.emplace_back(params, layout, near, scene.memory);
    if (near.in_flow()) terms_.push_back(&embedded_.back().vorticity());
  }
  for (const WakeSource& body : scene.bodies) {
    if (body.model.actuator) actuators_.emplace_back(params, scene, layout, body, *body.model.actuator);
  }
}

void MeshFlow::place_modules(const MeshParams& params) {
  const auto lacks_version = [&](const std::string& key, const char* advice) {
    if (domain_->ranks().several())
      throw KeyError(key, fmt::format("this module cannot be split among ranks; use {}, or one rank", advice));
    scene_.runs_on_host(key);
  };
  std::unique_ptr<PoissonSolver> on_host = params.solver(layout_.grid, layout_.boundaries);
  solver_ = params.poisson->solver_in(*domain_, *params.kernel);
  if (!solver_) {
    lacks_version("wake.poisson", "hockney");
    solver_ = std::make_unique<HostSolver>(std::move(on_host), *domain_);
  }
  for (const Named<Filter>& filter : params.filters) {
    if (!filter.module->uses_domain()) lacks_version("wake.filters." + filter.name, "the default filters");
  }
  if (!params.sgs->device_rate()) scene_.runs_on_host("wake.sgs");
  if (!scene_.inflow->uniform()) scene_.runs_on_host("inflow");
}

WakeSize MeshFlow::size() const {
  if (!domain_->ranks().several()) return {particles_.size(), static_cast<std::size_t>(velocity_.used_nodes())};
  WakeSize all;
  for (const WakeSize& each : sizes_) all = {all.elements + each.elements, all.cells + each.cells};
  return all;
}

std::vector<std::size_t> MeshFlow::cells_per_rank() const {
  std::vector<std::size_t> cells(sizes_.size());
  std::ranges::transform(sizes_, cells.begin(), &WakeSize::cells);
  return cells;
}

Snapshot MeshFlow::snapshot() {
  domain_->bring(whole_vorticity());
  domain_->bring(velocity_);
  return {layout_.grid, &whole_vorticity(),
          &velocity_,   filaments(),
          nullptr,      domain_->ranks().several() ? &domain_->slabs() : nullptr};
}

void MeshFlow::add_stages(TaskGraph& graph) {
  std::vector<std::string> sources{"vorticity"};
  std::vector<std::string> velocities{"velocity", "particles"};
  graph.add({"wake.particles_to_mesh", {"particles"}, {"vorticity"}, [this] { deposit_particles(); }});
  for (EmbeddedWake& embedded : embedded_) {
    const std::string& name = embedded.near().body().name;
    sources.push_back(name + ".near_vorticity");
    velocities.push_back(name + ".near_velocity");
    graph.add({name + ".filaments_to_mesh", {"filaments", "circulation"}, {sources.back()}, [this, &embedded] {
                 log_.timed("near_wake", [&] { embedded.deposit(1); });
               }});
  }
  graph.add({"wake.poisson", sources, {"velocity"}, [this] { solve(); }});
  // After that, so that they overlap a device's work.
  for (EmbeddedWake& embedded : embedded_) {
    const std::string& name = embedded.near().body().name;
    graph.add({name + ".near_poisson", {name + ".near_vorticity"}, {name + ".near_velocity"}, [this, &embedded] {
                 log_.timed("near_wake", [&] { embedded.solve(); });
               }});
  }
  graph.add({"wake.rates", {"vorticity", "velocity"}, {"rates"}, [this] {
               find_rates(1);
               for (NearWake& near : near_wakes_) near.lattice().sheet().start_history();
             }});
  graph.add({"wake.flow_ready", velocities, {"flow"}, [] {}});
}

void MeshFlow::choose_velocity_nodes() {
  parts_.clear();
  for (const Box& tile : vorticity_.used()) parts_.push_back(tile.grown(vorticity_rate_.reach()));
  Box box = vorticity_.box();
  for (const EmbeddedWake& embedded : embedded_) box = hull(box, parts_.emplace_back(embedded.reach()));
  for (const Actuator& each : actuators_) box = hull(box, parts_.emplace_back(each.reach()));
  // Particles cannot be summed with all their images, so within boundaries the mesh has to reach the probes.
  for (const Vec3& probe : layout_.boundaries.unbounded() ? std::span<const Vec3>() : scene_.probes) {
    layout_.boundaries.for_each_image(
        layout_.nodes_within({probe, probe}).grown(Weights::max_width / 2),
        [&](const Image& image) { box = hull(box, parts_.emplace_back(image.sources())); });
  }
  box = layout_.filling_fixed_axes(box);
  if (sparse_) {
    velocity_.reset(box, parts_);
    // Leaving gaps pays only if they are most of the box.
    if (2 * velocity_.used_nodes() < box.count()) return;
  }
  if (bytes_per_cell / 2 * static_cast<double>(box.count()) > scene_.memory * domain_->ranks().count()) {
    throw std::runtime_error(
        fmt::format("the wake has grown to {} cells, which do not fit in limits.memory; use a larger "
                    "wake.cell_size, or bound it with wake.length or wake.domain",
                    fmt::join(box.shape(), " x ")));
  }
  if (vorticity_.box().empty()) domain_->slabs().balance(box, {}, layout_.grid.cell_size);
  domain_->slabs().lay(velocity_, box);
}

void MeshFlow::solve() {
  log_.timed("poisson", [&] {
    choose_velocity_nodes();
    if (terms_.size() > 1) domain_->add_up(velocity_.box(), terms_, whole_);
    solver_->solve(whole_vorticity(), Solution::velocity, velocity_);
  });
}

void MeshFlow::find_rates(double fraction) {
  const double time = scene_.clock->at(fraction);
  const Field* carrying = &velocity_;  // all but the layout's wind
  if (inflow_) log_.timed("inflow", [&] { carrying = &inflow_->add_to(velocity_, parts_, time); });
  Box filaments;
  for (const Field* term : std::span(terms_).subspan(1)) filaments = hull(filaments, term->box());
  log_.timed("stretching", [&] {
    stiffness_ =
        domain_->find_rate(vorticity_rate_, {vorticity_, whole_vorticity(), velocity_, *carrying, filaments}, rate_);
  });
  if (inflow_) log_.timed("inflow", [&] { inflow_->add_shear(vorticity_, velocity_, time, rate_); });
  if (!std::isfinite(stiffness_.velocity_gradient)) throw Diverged("the velocity on the mesh is not finite");
  log_.timed("mesh_to_particles",
             [&] { domain_->interpolate_rates(transfer_, *carrying, layout_.wind, rate_, particles_); });
  log_.timed("remeshing", [&] { history_.hand_over(*carrying, rate_, transfer_, particles_); });
  for (EmbeddedWake& embedded : embedded_) log_.timed("near_wake", [&] { embedded.find_rates(*domain_, *carrying); });
  if (!domain_->ranks().several()) return;
  sizes_ = domain_->ranks().each(WakeSize{particles_.size(), static_cast<std::size_t>(velocity_.used_nodes())});
}

void MeshFlow::evaluate(double fraction) {
  deposit_particles();
  for (EmbeddedWake& embedded : embedded_) log_.timed("near_wake", [&] { embedded.deposit(fraction); });
  solve();
  find_rates(fraction);
}

bool MeshFlow::filaments_overdue(double waited) const {
  return std::ranges::any_of(near_wakes_,
                             [&](const NearWake& near) { return near.overdue(scene_.clock->time, waited); });
}

void MeshFlow::add_sources() {
  for (Actuator& each : actuators_) log_.timed("actuators", [&] { absorb(each.vorticity_of_step()); });
}

Actuator* MeshFlow::actuator(std::size_t body) {
  const auto found =
      std::ranges::find(actuators_, scene_.bodies[body].pose, [](const Actuator& each) { return each.body().pose; });
  return found == actuators_.end() ? nullptr : &*found;
}

void MeshFlow::induction(std::size_t body, Induction& induction) {
  Actuator* forces = actuator(body);
  if (forces == nullptr) return ParticleFlow::induction(body, induction);
  const std::vector<Vec3> points = local(forces->body().pose->surface.points);
  induction.base.resize(points.size());
  local_velocity(points, induction.base);
  induction.influence.assign(square(points.size()), Vec3{});
  forces->sample(induction);
  for (const EmbeddedWake& embedded : embedded_) {
    if (&embedded.near() != near_wake(body)) continue;
    embedded.sharpen(points, std::vector<bool>(points.size(), true), induction.base);
    embedded.near().lattice().separate_newest(points, induction);
  }
}

void MeshFlow::shed(std::size_t body, const Loading& loading) {
  ParticleFlow::shed(body, loading);
  if (Actuator* forces = actuator(body)) forces->shed(loading);
}

// Off the mesh no particle is near, so a kernel that only a mesh can use counts as singular.
std::vector<double> MeshFlow::sum_particles(std::span<const Point> targets) const {
  std::vector<double> sums(3 * targets.size());
  if (targets.empty()) return sums;
  domain_->bring(particles_);
  const Kernel& kernel = *params_.kernel;
  const auto core_radius = static_cast<Real>(kernel.smoothing() * layout_.grid.cell_size);
  const Smoothing smoothing = kernel.spectrum({1, 0, 0}) ? Smoothing() : Smoothing(kernel);
  // A copy of all the particles at once would add a quarter to the run's peak memory.
  constexpr std::size_t batch = 16384;
  std::vector<Source> sources;
  std::vector<double> part(sums.size());
  for (std::size_t first = 0; first < particles_.size(); first += batch) {
    sources.clear();
    for (std::size_t index = first; index < std::min(first + batch, particles_.size()); ++index) {
      const Point strength = to_point(get(particles_.strengths(), index));
      if (strength != Point{})
        sources.push_back({to_point(get(particles_.positions(), index)), strength, 1, core_radius});
    }
    direct_sum(sources, smoothing, targets, Output::velocity, part);
    std::ranges::transform(sums, part, sums.begin(), std::plus());
  }
  domain_->ranks().add_up(sums);
  return sums;
}

void MeshFlow::local_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const {
  std::vector<Vec3> cells(points.begin(), points.end());
  for (Vec3& point : cells) point = point / layout_.grid.cell_size;
  const std::vector<std::optional<Vec3>> samples = domain_->sample(velocity_, params_.mapping->weights(), cells);
  std::vector<Point> outside;
  std::vector<bool> on_mesh(points.size());
  for (std::size_t index = 0; index < points.size(); ++index) {
    const std::optional<Vec3>& sampled = samples[index];
    if (!sampled && !layout_.boundaries.unbounded()) {
      throw std::out_of_range("within boundaries, the velocity far from the vorticity is known only at probes");
    }
    on_mesh[index] = sampled.has_value();
    velocity[index] = sampled.value_or(Vec3{});
    if (!sampled) outside.push_back(to_point(points[index]));
  }
  const std::vector<double> sums = sum_particles(outside);
  for (std::size_t index = 0, next = 0; index < points.size(); ++index) {
    if (!on_mesh[index]) velocity[index] = vector_at(sums, 3 * next++);
  }
  for (const EmbeddedWake& embedded : embedded_) {
    if (!embedded.near().in_flow()) continue;
    embedded.sharpen(points, on_mesh, velocity);
    sharpen_images(points, velocity,
                   [&](const auto& images, auto& change) { embedded.sharpen(images, on_mesh, change); });
  }
}

}  // namespace wakeloom::modules::wake
