#include "framework/wake/particle_wake.hpp"

#include <ranges>

#include "framework/backend/backend.hpp"
#include "framework/wake/initial_vortices.hpp"
#include "framework/wake/mesh_cost.hpp"
#include "framework/wake/mesh_velocity.hpp"
#include "framework/wake/nested_flow_field.hpp"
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
          [own](const WakeContext& context) { return remeshing_when_needed(*own, context, Handover::at_remeshing); },
      .levels = own->levels,
      .level_solver = [own](MeshLevel& level) { return level_solver(*own, level); }};
}

WakeTraits ParticleWake::traits() const {
  return {.takes_body_forces = bool{parts_.unbounded_solver},
          .remedy = "a shorter or automatic time.step, or the default wake.integrator, wake.sgs and wake.filters",
          .diffuses = true,
          .takes_prescribed_start = true,
          .turnable = parts_.unbounded_solver && !parts_.periodic && !params_.domain.min &&
                      params_.boundaries.axes[0]->faces().automatic && params_.boundaries.axes[1]->faces().automatic};
}

void ParticleWake::attach(const Scene& scene) {
  scene_ = scene;
  try {
    params_.mapping->weights().check();
  } catch (const InputError& error) {
    throw KeyError("wake.mapping", error.what());
  }
  const Layout layout = lay_out(params_, scene_, parts_.periodic);
  if (scene.only_discs() && scene.wake_step >= 2 * scene.step)
    scene_.clock = &lead_.emplace(scene, layout.grid.cell_size).clock();
  make_patches(plan_levels(parts_.levels, scene_, layout));
  if (patches_.size() > 1 && !patches_.front().method().nests()) {
    if (parts_.levels.count || parts_.levels.fine_length)
      throw KeyError(parts_.levels.count ? "wake.levels" : "wake.fine_length", "this wake has one level; remove this");
    make_patches(plan_levels({.count = 1}, scene_, layout));
  }
  flow_field_ = patches_.size() > 1
                    ? nested_flow_field(params_, scene_, patches_)
                    : particle_flow_field(params_, patches_.front().context(), patches_.front().method());
  check_vortices(scene_, layout);
  check_keys();
}

void ParticleWake::make_patches(const std::vector<LevelPlan>& levels) {
  patches_.clear();
  std::size_t coarser = 0;  // the first patch of the last level
  for (const LevelPlan& level : std::views::reverse(levels)) {
    const std::size_t first = patches_.size();
    for (const PatchPlan& plan : level.patches)
      patches_.emplace_back(parts_, scene_, level, plan, first == 0 ? nullptr : &patches_[coarser + plan.parent]);
    coarser = first;
  }
  homes_.resize(scene_.bodies.size());
  for (Patch& patch : patches_) {
    patch.make_parts();
    for (std::size_t place = 0; place < patch.bodies().size(); ++place) homes_[patch.bodies()[place]] = {&patch, place};
  }
}

void ParticleWake::check_keys() {
  const Layout& layout = patches_.back().layout();
  const bool has_sources = patches_.front().has_sources();
  const bool has_filaments = std::ranges::any_of(
      patches_, [](Patch& patch) { return std::ranges::any_of(patch.context().near_wakes, &NearWake::in_flow); });
  for (const WakeSource& body : scene_.bodies) {
    if (!body.traits->revolution || layout.grid.cell_size < body.traits->diameter / 9.9) continue;
    scene_.log->warn("wake.cell_size.bodies",
                     fmt::format("{}: the mesh is too coarse for its wake; set wake.cell_size to {:.3g} m or less",
                                 body.name, body.traits->diameter / 16));
  }
  if (has_sources && params_.remesh_interval > 1) {
    throw KeyError("wake.remesh_interval",
                   "an actuator, nacelle or tower adds its vorticity by remeshing at every step; remove this");
  }
  if (has_sources && params_.remesh_strain)
    throw KeyError("wake.remesh_strain",
                   "has no effect with an actuator, nacelle or tower, which remeshes at every step; remove it");
  if (params_.near_wake.age && !has_filaments)
    throw KeyError("wake.near_wake.age", "has no effect where no body sheds filaments; remove it");
  if (!params_.near_wake.drag && !has_filaments)
    throw KeyError("wake.near_wake.drag", "has no effect where no body sheds filaments; remove it");
  if (layout.boundaries.nodes_on_faces && layout.limits == Boundaries().nodes)
    throw KeyError("wake.grid", "has no effect without a domain, a boundary or a ground; remove it");
}

void ParticleWake::add_stages(TaskGraph& graph) {
  std::vector<const StageData*> poses(scene_.bodies.size());
  std::ranges::transform(scene_.bodies, poses.begin(), &WakeSource::pose_data);
  const std::vector<const StageData*> all{&data_.particles, &data_.filaments, &data_.rates};
  if (lead_)
    return graph.add({"wake.lead", poses, {&scene_.data->flow, &scene_.data->circulation}, [this, lead = &*lead_] {
                        take_lead(*lead);
                      }});
  graph.add({"wake.advance", poses, all, [this] {
               if (scene_.clock->step > 0) check_step(scene_.clock->length);
               patches_.front().advance();
             }});
  graph.add({"wake.remesh", {}, all, [this] { patches_.front().remesh_if_due(); }});
  for (const Patch& patch : patches_) {
    if (!patch.has_finer()) patch.method().add_stages(graph, data_);
  }
}

void ParticleWake::evaluate() {
  for (const Patch& patch : patches_) {
    if (!patch.has_finer()) patch.method().evaluate(1);
  }
}

void ParticleWake::take_lead(WakeLead& lead) {
  if (std::exchange(restored_, false)) evaluate();
  if (!lead.due()) return;
  lead.begin_step(stable_step(), *flow_field_);
  patches_.front().advance();
  patches_.front().remesh_if_due();
  evaluate();
  lead.end_step(*flow_field_);
}

WakeCost ParticleWake::cost(double duration) const {
  WakeCost sum;
  const double finest = patches_.back().layout().grid.cell_size;
  for (const Patch& patch : patches_) {
    const WakeCost own = patch.method().cost(duration);
    // A coarser patch takes longer steps, but evaluates once more at each exchange.
    const double steps = std::min(1.0, 2 * finest / patch.layout().grid.cell_size);
    sum = {sum.cells + own.cells, sum.elements + own.elements, sum.bytes + own.bytes,
           sum.core_seconds_per_step + steps * own.core_seconds_per_step, std::min(sum.step, own.step)};
  }
  if (patches_.size() > 1) {
    // Measured: patches keep more fields, fill their tiles less, and are copied for a snapshot.
    sum.bytes *= 2.4;
    sum.core_seconds_per_step *= 1.5;
  }
  if (lead_) sum.core_seconds_per_step /= std::floor(scene_.wake_step / scene_.step);
  if (sum.cells > 0) check_mesh_memory(params_, scene_, finest, sum);
  return sum;
}

WakeStatus ParticleWake::status() const {
  WakeStatus sum = patches_.back().status();
  const auto add = [](WakeSize& total, const WakeSize& part) {
    total = {total.elements + part.elements, total.cells + part.cells};
  };
  for (std::size_t index = 0; index + 1 < patches_.size(); ++index) {
    const WakeStatus own = patches_[index].status();
    add(sum.size, own.size);
    for (std::size_t rank = 0; rank < std::min(sum.parts.size(), own.parts.size()); ++rank)
      add(sum.parts[rank], own.parts[rank]);
  }
  sum.metrics.push_back({"cell_size", patches_.back().layout().grid.cell_size});
  const double coarsest = patches_.front().layout().grid.cell_size;
  sum.metrics.push_back({"levels", 1 + std::round(std::log2(coarsest / patches_.back().layout().grid.cell_size))});
  return sum;
}

// To the middle of the fade.
double ParticleWake::reach(std::size_t body) const {
  const Layout& layout = patches_.front().layout();
  if (!layout.outflow) return infinity;
  const OutflowZone& outflow = *layout.outflow;
  return outflow.end - outflow.length / 2 -
         dot(scene_.bodies[body].traits->volume.centre - layout.grid.origin, outflow.direction);
}

double ParticleWake::stable_step() const {
  double step = infinity;
  for (const Patch& patch : patches_) step = std::min(step, patch.stable_step());
  return step;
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

void ParticleWake::induction(std::size_t body, Induction& induction) {
  homes_[body].patch->induction(homes_[body].place, induction, [&](std::span<Vec3> velocity) {
    if (lead_) lead_->interpolate(body, velocity);
  });
}

void ParticleWake::shed(std::size_t body, const Loading& loading) {
  homes_[body].patch->shed(homes_[body].place, loading);
}

void ParticleWake::keep(Archive& archive) {
  if (lead_) {
    if (archive.restores()) lead_->catch_up();
    archive.if_present("lead", *lead_);
    restored_ = restored_ || archive.restores();
  }
  if (patches_.size() == 1) return patches_.front().keep(archive);
  archive("patches", patches_);
}

}  // namespace wakeloom
