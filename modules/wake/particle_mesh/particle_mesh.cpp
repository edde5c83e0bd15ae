#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/parameters/module.hpp"
#include "modules/wake/particle_mesh/cost.hpp"
#include "modules/wake/particle_mesh/flow.hpp"
#include "modules/wake/particle_mesh/initial.hpp"

namespace wakeloom::modules::wake {
namespace {

// The vortex particle-mesh method (Cottet and Koumoutsakos 2000): particles carry the vorticity, and a mesh gives
// their velocity, stretching and diffusion. This class orders the work of a step; MeshFlow does it.
//
// A step ends by evaluating the flow at its end. That one evaluation serves the blades, the output, and the first stage
// of the next step.
class ParticleMesh final : public Wake, FlowField {
 public:
  explicit ParticleMesh(ParticleMeshParams params) : params_(std::move(params)) {}

  void attach(const Scene& scene) override {
    scene_ = scene;
    layout_ = lay_out(params_, scene);
    check_vortices(scene, layout_);
    flow_ = std::make_unique<MeshFlow>(params_, scene_, layout_);
  }

  [[nodiscard]] WakeCost cost(double duration) const override {
    return estimate_cost(params_, scene_, layout_, duration);
  }

  void add_stages(TaskGraph& graph) override {
    std::vector<std::string> poses;
    std::vector<std::string> sources{"vorticity"};
    std::vector<std::string> velocities{"velocity", "particles"};
    for (const WakeSource& body : scene_.bodies) {
      poses.push_back(body.name + ".pose");
      sources.push_back(body.name + ".near_vorticity");
      velocities.push_back(body.name + ".near_velocity");
    }
    graph.add({"wake.advance", poses, {"particles", "filaments", "rates"}, [this] { advance(); }});
    graph.add({"wake.remesh", {}, {"particles", "filaments", "rates"}, [this] { remesh_if_due(); }});
    graph.add({"wake.particles_to_mesh", {"particles"}, {"vorticity"}, [this] { flow_->deposit_particles(); }});
    for (NearWake& near : flow_->near_wakes()) {
      const std::string& name = near.body().name;
      graph.add({name + ".filaments_to_mesh", {"filaments", "circulation"}, {name + ".near_vorticity"}, [this, &near] {
                   scene_.log->timed("near_wake", [&] { near.deposit(1); });
                 }});
      graph.add({name + ".near_poisson", {name + ".near_vorticity"}, {name + ".near_velocity"}, [this, &near] {
                   scene_.log->timed("near_wake", [&] { near.solve(); });
                 }});
    }
    graph.add({"wake.poisson", sources, {"velocity"}, [this] { flow_->solve(); }});
    graph.add({"wake.rates", {"vorticity", "velocity"}, {"rates"}, [this] { find_rates(); }});
    graph.add({"wake.flow_ready", velocities, {"flow"}, [] {}});
  }

  [[nodiscard]] double stable_step() const override {
    const IntegratorTraits traits = params_.integrator->traits();
    const Stiffness& stiffness = flow_->stiffness();
    return std::min({traits.strain_limit / stiffness.velocity_gradient, traits.damping_limit / stiffness.damping,
                     traits.oscillation_limit / stiffness.oscillation});
  }

  void induction(std::size_t body, Induction& induction) override {
    std::vector<Vec3> points;
    for (const Section& section : scene_.bodies[body].pose->sections) {
      points.push_back(section.position - layout_.grid.origin);
    }
    induction.base.resize(points.size());
    flow_->induced_velocity(points, induction.base);
    flow_->near_wakes()[body].lattice().separate_newest(points, induction);
  }

  void shed(std::size_t body, std::span<const SectionLoad> loads) override { flow_->near_wakes()[body].shed(loads); }

  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override {
    std::vector<Vec3> local;
    local.reserve(points.size());
    for (const Vec3& point : points) local.push_back(point - layout_.grid.origin);
    flow_->induced_velocity(local, velocity);
  }

  [[nodiscard]] Diagnostics diagnostics() override { return flow_->diagnostics(); }

  [[nodiscard]] std::string refuse_modes(const ModeChoice& choice) const override {
    const int nearest = nearest_axis(choice.axis);
    const bool along_period = layout_.boundaries.periodic(nearest) && std::abs(choice.axis[nearest]) == 1;
    if (!choice.azimuthal) return along_period ? "" : "axial modes need an axis that is periodic in wake.boundaries";
    Boundaries others = layout_.boundaries;
    if (along_period) others.low[nearest] = others.high[nearest] = Face::open;
    return others.unbounded() ? "" : "azimuthal modes allow no boundary but a period along their axis";
  }

  [[nodiscard]] std::vector<double> mode_energies(const ModeChoice& choice) override {
    return flow_->mode_energies(choice);
  }

  [[nodiscard]] Snapshot snapshot() const override {
    Snapshot snapshot{layout_.grid, &flow_->whole_vorticity(), &flow_->velocity(), {}};
    for (const NearWake& near : flow_->near_wakes()) {
      snapshot.filaments.insert(snapshot.filaments.end(), near.segments().begin(), near.segments().end());
    }
    return snapshot;
  }

  [[nodiscard]] FlowField* flow_field() override { return this; }

  [[nodiscard]] WakeSize size() const override {
    return {flow_->particle_count(), static_cast<std::size_t>(flow_->velocity().used_nodes())};
  }

 private:
  void advance() {
    const Clock& clock = *scene_.clock;
    for (NearWake& near : flow_->near_wakes()) near.lattice().move_blades(*near.body().pose);
    if (clock.step == 0) {
      flow_->start_from_vortices();
    } else {
      check_step(clock.length);
      age_.steps += 1;
      age_.time += clock.length;
      age_.strain += clock.length * flow_->stiffness().velocity_gradient;
      if (layout_.outflow) layout_.outflow->remember(flow_->particles());
      params_.integrator->advance(*flow_, clock.length, history_.steps());
      history_.add(clock.length);
      if (layout_.outflow) layout_.outflow->fade(flow_->particles());
    }
    for (NearWake& near : flow_->near_wakes()) near.lattice().release(clock.time);
  }

  // Only a step that the user fixed can be too long.
  void check_step(double step) const {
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
  [[nodiscard]] bool remeshing_due() const {
    if (params_.remesh_interval) return age_.steps >= *params_.remesh_interval;
    // Strained particles cluster and leave gaps, which adds false enstrophy. A mapping of fifth order smooths a
    // twentieth as much as one of third, so it can remesh before that shows.
    const double strain = params_.remesh_strain.value_or(params_.mapping->highest_moment() >= 4 ? 0.25 : 1);
    constexpr double damping = 2;  // vorticity has diffused through the layer of empty particles
    constexpr double travel = 6;   // cells; filaments wait to be handed over, and faded particles to be removed
    const double cell_size = layout_.grid.cell_size;
    return age_.strain >= strain ||
           age_.time * laplacian_damping(4) * scene_.fluid.kinematic_viscosity >= damping * square(cell_size) ||
           (!scene_.bodies.empty() && age_.time * carrying_speed() >= travel * cell_size);
  }

  // The wind or, for a rotor in still air, a tenth of its tip speed.
  [[nodiscard]] double carrying_speed() const {
    const BodyTraits& first = *scene_.bodies.front().traits;
    const double wind = norm(layout_.wind);
    return wind > 0 ? wind : 0.1 * pi * first.diameter / first.revolution.value_or(infinity);
  }

  void remesh_if_due() {
    if (!remeshing_due()) return;
    flow_->remesh(scene_.clock->time);
    age_ = {};
  }

  void find_rates() {
    flow_->find_rates();
    for (NearWake& near : flow_->near_wakes()) near.lattice().sheet().start_history();
  }

  // What the particles have been through since they were made.
  struct Age {
    int steps = 0;
    double time = 0;    // s
    double strain = 0;  // the integral of the largest velocity gradient
  };

  ParticleMeshParams params_;
  Scene scene_;
  Layout layout_;
  std::unique_ptr<MeshFlow> flow_;
  Age age_;
  StepHistory history_;
};

}  // namespace

Module particle_mesh() {
  return describe<Wake, ParticleMesh, ParticleMeshParams>(
      "particle_mesh", "Vortex particles on a mesh that follows them, behind a near wake of sharp filaments.");
}

}  // namespace wakeloom::modules::wake
