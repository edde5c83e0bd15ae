#include "modules/wake/particles/particle_wake.hpp"

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"
#include "framework/mesh/differences.hpp"
#include "modules/wake/particles/initial.hpp"

namespace wakeloom::modules::wake {

void ParticleWake::attach(const Scene& scene) {
  scene_ = scene;
  layout_ = lay_out(params(), scene, periodic());
  flow_ = make_flow();
  check_vortices(scene, layout_);
  for (const WakeSource& body : scene.bodies) {
    if (!body.traits->revolution || layout_.grid.cell_size < body.traits->diameter / 9.9) continue;
    scene.log->warn("wake.cell_size.bodies",
                    fmt::format("{}: the mesh is too coarse for its wake; set wake.cell_size to {:.3g} m or less",
                                body.name, body.traits->diameter / 16));
  }
  if (has_actuator() && params().remesh_interval > 1) {
    throw KeyError("wake.remesh_interval", "an actuator adds its vorticity by remeshing at every step; remove this");
  }
  if (has_actuator() && params().remesh_strain)
    throw KeyError("wake.remesh_strain", "has no effect with an actuator, which remeshes at every step; remove it");
  if (params().near_wake.age && std::ranges::none_of(flow_->near_wakes(), &NearWake::in_flow))
    throw KeyError("wake.near_wake.age", "has no effect where no body sheds filaments; remove it");
  if (layout_.boundaries.nodes_on_faces && layout_.limits == Boundaries().nodes)
    throw KeyError("wake.grid", "has no effect without a domain, a boundary or a ground; remove it");
}

void ParticleWake::add_stages(TaskGraph& graph) {
  std::vector<std::string> poses;
  poses.reserve(scene_.bodies.size());
  for (const WakeSource& body : scene_.bodies) poses.push_back(body.name + ".pose");
  graph.add({"wake.advance", poses, {"particles", "filaments", "rates"}, [this] { advance(); }});
  graph.add({"wake.remesh", {}, {"particles", "filaments", "rates"}, [this] { remesh_if_due(); }});
  flow_->add_stages(graph);
}

// To the middle of the fade.
double ParticleWake::reach(std::size_t body) const {
  if (!layout_.outflow) return infinity;
  const OutflowZone& outflow = *layout_.outflow;
  return outflow.end - outflow.length / 2 -
         dot(scene_.bodies[body].traits->volume.centre - layout_.grid.origin, outflow.direction);
}

double ParticleWake::stable_step() const {
  const IntegratorTraits traits = params().integrator->traits();
  const Stiffness& stiffness = flow_->stiffness();
  return std::min({traits.strain_limit / stiffness.velocity_gradient, traits.damping_limit / stiffness.damping,
                   traits.oscillation_limit / stiffness.oscillation});
}

void ParticleWake::advance() {
  const Clock& clock = *scene_.clock;
  for (NearWake& near : flow_->near_wakes()) near.lattice().move_blades(*near.body().pose);
  if (clock.step == 0) {
    flow_->start_from_vortices();
  } else {
    check_step(clock.length);
    age_.steps += 1;
    age_.time += clock.length;
    age_.strain += clock.length * flow_->stiffness().velocity_gradient;
    flow_->advance(clock.length, history_.steps());
    history_.add(clock.length);
  }
  for (NearWake& near : flow_->near_wakes()) near.lattice().release(clock.time);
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

// Each remeshing smooths the vorticity a little, so it waits until it is needed. None of the limits is a number of
// steps, so a shorter step does not smooth more.
bool ParticleWake::remeshing_due() const {
  if (has_actuator() || flow_->filaments_overdue(age_.time)) return true;
  if (const auto interval = params().remesh_interval) return age_.steps >= *interval;
  // Strained particles cluster and leave gaps, which adds false enstrophy. A mapping of fifth order smooths a
  // twentieth as much as one of third, so it can remesh before that shows.
  const double strain = params().remesh_strain.value_or(params().mapping->highest_moment() >= 4 ? 0.25 : 1);
  constexpr double damping = 2;  // vorticity has diffused through the layer of empty particles
  constexpr double travel = 6;   // cells; filaments wait to be handed over, and faded particles to be removed
  const double cell_size = layout_.grid.cell_size;
  return age_.strain >= strain ||
         age_.time * laplacian_damping(4) * scene_.fluid.kinematic_viscosity >= damping * square(cell_size) ||
         (!scene_.bodies.empty() && age_.time * carrying_speed() >= travel * cell_size);
}

// The site's wind or jet, or the fastest wind that a body meets now.
double ParticleWake::carrying_speed() const {
  double speed = scene_.site->speed(10 / pi);
  for (const WakeSource& body : scene_.bodies) speed = std::max(speed, norm(relative_wind(scene_, body)));
  return speed;
}

bool ParticleWake::has_actuator() const {
  return std::ranges::any_of(scene_.bodies, [](const WakeSource& body) { return body.model.actuator.has_value(); });
}

void ParticleWake::remesh_if_due() {
  if (scene_.clock->step == 0) return;
  if (!remeshing_due()) return flow_->skip_remeshing();
  flow_->remesh();
  age_ = {};
  if (!flow_->keeps_history()) history_ = {};
}

}  // namespace wakeloom::modules::wake
