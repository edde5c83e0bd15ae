#include "framework/wake/particle_wake.hpp"

#include "framework/backend/backend.hpp"
#include "framework/wake/drag_bodies.hpp"
#include "framework/wake/initial_vortices.hpp"
#include "framework/wake/mesh_velocity.hpp"
#include "framework/wake/particle_flow_field.hpp"

namespace wakeloom {

WakeParts particle_mesh_parts(const MeshParams& params) {
  const auto own = std::make_shared<const MeshParams>(params);
  return {
      .params = own,
      .periodic = own->poisson->periodic(),
      .backend = [](const Scene& scene, const MeshGeometry& geometry) { return scene.backend->mesh(geometry); },
      .unbounded_solver = [own](const Grid& grid) { return own->solver(grid, {}); },
      .velocity = [own](const WakeContext& context) { return mesh_velocity(*own, context); },
      .remeshing =
          [own](const WakeContext& context) { return remeshing_when_needed(*own, context, Handover::at_remeshing); }};
}

WakeTraits ParticleWake::traits() const {
  return {.takes_body_forces = bool{parts_.unbounded_solver},
          .remedy = "a shorter or automatic time.step, or the default wake.integrator, wake.sgs and wake.filters",
          .diffuses = true};
}

void ParticleWake::attach(const Scene& scene) {
  scene_ = scene;
  try {
    params_.mapping->weights().check();
  } catch (const InputError& error) {
    throw KeyError("wake.mapping", error.what());
  }
  const Layout layout = lay_out(params_, scene_, parts_.periodic);
  level_ = std::make_unique<MeshLevel>(params_, scene_, layout,
                                       parts_.backend(scene_, MeshLevel::geometry(params_, layout)));
  for (const WakeSource& body : scene_.bodies) {
    CouplingSite site{body, scene_, params_, level_->layout(), near_wakes_, {}};
    if (parts_.unbounded_solver)
      site.unbounded_solver = [this] { return parts_.unbounded_solver(level_->layout().grid); };
    couplings_.push_back(couple(site));
  }
  for (const WakeSource& body : scene_.bodies) {
    const CouplingSite site{body, scene_, params_, level_->layout(), near_wakes_, {}};
    drag_bodies_.push_back(body.drag_strips ? couplings_.emplace_back(couple_drag_strips(site, *level_)).get()
                                            : nullptr);
  }
  method_ = parts_.velocity(context());
  remeshing_ = parts_.remeshing(context());
  if (layout.outflow) outflow_ = parts_.outflow(context());
  flow_field_ = particle_flow_field(params_, context(), *method_);
  check_vortices(scene_, layout);
  check_keys();
}

bool ParticleWake::has_sources() const {
  return std::ranges::any_of(couplings_, [](const auto& coupling) { return coupling->has_source(); });
}

void ParticleWake::check_keys() const {
  const Layout& layout = level_->layout();
  for (const WakeSource& body : scene_.bodies) {
    if (!body.traits->revolution || layout.grid.cell_size < body.traits->diameter / 9.9) continue;
    scene_.log->warn("wake.cell_size.bodies",
                     fmt::format("{}: the mesh is too coarse for its wake; set wake.cell_size to {:.3g} m or less",
                                 body.name, body.traits->diameter / 16));
  }
  if (has_sources() && params_.remesh_interval > 1) {
    throw KeyError("wake.remesh_interval",
                   "an actuator, nacelle or tower adds its vorticity by remeshing at every step; remove this");
  }
  if (has_sources() && params_.remesh_strain)
    throw KeyError("wake.remesh_strain",
                   "has no effect with an actuator, nacelle or tower, which remeshes at every step; remove it");
  if (params_.near_wake.age && std::ranges::none_of(near_wakes_, &NearWake::in_flow))
    throw KeyError("wake.near_wake.age", "has no effect where no body sheds filaments; remove it");
  if (!params_.near_wake.drag && std::ranges::none_of(near_wakes_, &NearWake::in_flow))
    throw KeyError("wake.near_wake.drag", "has no effect where no body sheds filaments; remove it");
  if (layout.boundaries.nodes_on_faces && layout.limits == Boundaries().nodes)
    throw KeyError("wake.grid", "has no effect without a domain, a boundary or a ground; remove it");
}

void ParticleWake::add_stages(TaskGraph& graph) {
  std::vector<const StageData*> poses(scene_.bodies.size());
  std::ranges::transform(scene_.bodies, poses.begin(), &WakeSource::pose_data);
  const std::vector<const StageData*> all{&data_.particles, &data_.filaments, &data_.rates};
  graph.add({"wake.advance", poses, all, [this] { advance(); }});
  graph.add({"wake.remesh", {}, all, [this] { remesh_if_due(); }});
  method_->add_stages(graph, data_);
}

// To the middle of the fade.
double ParticleWake::reach(std::size_t body) const {
  const Layout& layout = level_->layout();
  if (!layout.outflow) return infinity;
  const OutflowZone& outflow = *layout.outflow;
  return outflow.end - outflow.length / 2 -
         dot(scene_.bodies[body].traits->volume.centre - layout.grid.origin, outflow.direction);
}

double ParticleWake::stable_step() const {
  const IntegratorTraits traits = params_.integrator->traits();
  const Stiffness& stiffness = level_->stiffness();
  return std::min({traits.strain_limit / stiffness.velocity_gradient, traits.damping_limit / stiffness.damping,
                   traits.oscillation_limit / stiffness.oscillation});
}

void ParticleWake::advance() {
  const Clock& clock = *scene_.clock;
  for (NearWake& near : near_wakes_) near.lattice().move_blades(*near.body().pose);
  if (clock.step == 0) {
    level_->start_from_vortices();
  } else {
    check_step(clock.length);
    age_.steps += 1;
    age_.time += clock.length;
    age_.strain += clock.length * level_->stiffness().velocity_gradient;
    ParticleSystem system(context(), *method_);
    if (outflow_) outflow_->before_step();
    params_.integrator->advance(system, clock.length, history_.steps());
    if (outflow_) outflow_->after_step();
    history_.add(clock.length);
  }
  for (NearWake& near : near_wakes_) near.lattice().release(clock.time);
}

// Only a step that the user fixed can be too long.
void ParticleWake::check_step(double step) const {
  constexpr double hopeless = 20;
  const double stable = stable_step();
  if (step > hopeless * stable) {
    throw Diverged(fmt::format("the flow needs a step of {:.3g} s or less, and the step is {:.3g} s", stable, step));
  }
  if (step > 2 * stable) {
    scene_.log->warn("time.step",
                     fmt::format("the time step of {:.3g} s is too long for the flow, which needed {:.3g} s "
                                 "at t = {:.4g} s; shorten time.step or remove it",
                                 step, stable, scene_.clock->time));
  }
}

// Takes over the near wakes' old filaments and the couplings' sources, filters, and puts particles back on the nodes.
void ParticleWake::remesh_if_due() {
  if (scene_.clock->step == 0) return;
  if (!has_sources() && !remeshing_->due(age_)) return method_->skip_remeshing();
  Log& log = *scene_.log;
  level_->begin_remeshing();
  log.timed("remeshing", [&] {
    near_wakes_.hand_over(scene_.clock->time, handed_over_);
    level_->absorb(handed_over_);
  });
  for (const auto& coupling : couplings_) {
    if (coupling->has_source()) log.timed("actuators", [&] { level_->absorb(*coupling->source_of_step()); });
  }
  const auto filaments = [this] {
    for (NearWake& near : near_wakes_) near.list(1);
    return near_wakes_.filaments();
  };
  log.timed("filters",
            [&] { level_->apply_filters(filaments, outflow_ ? outflow_->zone() : OutflowZone{}, method_->solver()); });
  log.timed("remeshing", [&] {
    if (outflow_) level_->clear_beyond(outflow_->zone());
    if (!method_->carry_history()) history_ = {};
    level_->make_particles();
  });
  age_ = {};
}

void ParticleWake::induction(std::size_t body, Induction& induction) {
  const std::vector<Vec3> points = level_->layout().local(scene_.bodies[body].pose->surface.points);
  induction.base.resize(points.size());
  method_->induced_velocity(points, induction.base);
  couplings_[body]->complete_induction(points, induction);
}

void ParticleWake::shed(std::size_t body, const Loading& loading) {
  couplings_[body]->shed(loading);
  if (drag_bodies_[body] != nullptr) drag_bodies_[body]->shed(loading);
}

void ParticleWake::keep(Archive& archive) {
  archive("level", *level_);
  archive("near_wakes", near_wakes_);
  archive("couplings", couplings_);
  archive("method", *method_);
  archive("remeshing", *remeshing_);
  if (outflow_) archive("outflow", *outflow_);
  archive("age", age_);
  archive("earlier_steps", history_);
}

}  // namespace wakeloom
