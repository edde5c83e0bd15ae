#include "framework/wake/patch.hpp"

#include "framework/bodies/site.hpp"
#include "framework/wake/drag_bodies.hpp"
#include "framework/wake/momentum_wake.hpp"

namespace wakeloom {
namespace {

// A finer patch leaves the points beyond its mesh to the coarsest.
Scene scene_of_patch(Scene scene, bool coarsest) {
  if (coarsest) return scene;
  scene.probes.clear();
  scene.volumes.clear();
  return scene;
}

Layout layout_of_patch(const Scene& scene, Layout layout, const PatchPlan& plan, bool coarsest) {
  if (!coarsest) layout.outflow = plan.zone(scene, layout.grid, layout.wake_direction());
  return layout;
}

void shift(std::span<Segment> segments, const Vec3& by) {
  for (Segment& segment : segments) {
    segment.from += by;
    segment.to += by;
  }
}

}  // namespace

Patch::Patch(const WakeParts& parts, const Scene& scene, const LevelPlan& level, const PatchPlan& plan, Patch* coarser)
    : parts_(parts),
      params_(*parts.params),
      run_clock_(*scene.clock),
      scene_(scene_of_patch(scene, coarser == nullptr)),
      plan_(plan),
      coarser_(coarser),
      level_(params_, scene_, layout_of_patch(scene, level.layout, plan, coarser == nullptr),
             parts.backend(scene_, MeshLevel::geometry(params_, level.layout))) {
  if (coarser_ == nullptr) return;
  if (!coarser_->nesting_)
    coarser_->nesting_ = std::make_unique<Nesting>(coarser_->level_, nullptr, nullptr, OutflowZone{});
  coarser_->finer_.push_back(this);
  coarser_->scene_.clock = &coarser_->clock_;
  nesting_ = std::make_unique<Nesting>(level_, coarser_->nesting_.get(), parts.level_solver(coarser_->level_),
                                       plan_.zone(scene_, layout().grid, layout().wake_direction()));
}

void Patch::make_parts() {
  const std::span<const std::size_t> own = has_finer() ? std::span<const std::size_t>() : bodies();
  for (const std::size_t body : own) {
    CouplingSite site{scene_.bodies[body], scene_, params_, layout(), near_wakes_, {}};
    if (parts_.unbounded_solver) site.unbounded_solver = [this] { return parts_.unbounded_solver(layout().grid); };
    couplings_.push_back(couple(site));
  }
  for (const std::size_t body : own) {
    const CouplingSite site{scene_.bodies[body], scene_, params_, layout(), near_wakes_, {}};
    drag_bodies_.push_back(site.body.drag_strips ? couplings_.emplace_back(couple_drag_strips(site, level_)).get()
                                                 : nullptr);
  }
  method_ = parts_.velocity(context());
  remeshing_ = parts_.remeshing(context());
  if (coarser_ == nullptr && layout().outflow) outflow_ = parts_.outflow(context());
}

bool Patch::has_sources() const {
  return std::ranges::any_of(couplings_, [](const auto& coupling) { return coupling->has_source(); }) ||
         std::ranges::any_of(finer_, &Patch::has_sources);
}

std::vector<Segment> Patch::filaments() const {
  std::vector<Segment> all = near_wakes_.filaments();
  for (const Patch* finer : finer_) {
    std::vector<Segment> own = finer->filaments();
    shift(own, finer->layout().grid.origin - layout().grid.origin);
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

double Patch::stable_step() const {
  const IntegratorTraits traits = params_.integrator->traits();
  const Stiffness& stiffness = level_.stiffness();
  // The largest gradients behind discs are those of shear, which turns no particle in a circle.
  const bool sheared = scene_.farm && traits.evaluations > 1 && scene_.only_discs();
  const double strain = params_.strain_limit.value_or(sheared ? 1.5 : traits.strain_limit);
  return std::min({strain / stiffness.velocity_gradient, traits.damping_limit / stiffness.damping,
                   traits.oscillation_limit / stiffness.oscillation});
}

// Vortex lines may end in its fade.
OutflowZone Patch::zone() const {
  if (coarser_ != nullptr) return nesting_->zone();
  return outflow_ ? outflow_->zone() : OutflowZone{};
}

void Patch::advance() {
  for (NearWake& near : near_wakes_) near.lattice().move_blades(*near.body().pose);
  if (run_clock_.step > 0 && !has_finer()) take_step();
  if (run_clock_.step > 0 && has_finer() && steps_ahead_-- == 0) lead();
  for (NearWake& near : near_wakes_) near.lattice().release(run_clock_.time);
  for (Patch* finer : finer_) finer->advance();
}

void Patch::take_step() {
  const double length = scene_.clock->length;
  age_.steps += 1;
  age_.time += length;
  age_.strain += length * level_.stiffness().velocity_gradient;
  ParticleSystem system(context(), *method_);
  if (outflow_) outflow_->before_step();
  params_.integrator->advance(system, length, history_.steps());
  if (outflow_) outflow_->after_step();
  history_.add(length);
}

double Patch::convection_speed() const {
  double speed = scene_.site != nullptr ? scene_.site->speed(10 / pi) : 0;
  for (const WakeSource& body : scene_.bodies)
    speed = std::max({speed, norm(body.pose->velocity), norm(relative_wind(scene_, body) + body.pose->velocity)});
  if (scene_.vortices.empty()) return speed;
  return std::max(speed, norm(layout().wind) + level_.backend().largest_magnitude(nesting_->moments()[1].velocity));
}

// In s. The finer patches interpolate this one's flow linearly in time, so it must move little against its own cells.
double Patch::longest_lead() const {
  return std::min(stable_step(), buffer_cells / 2 * finer_.front()->layout().grid.cell_size / speed_);
}

int Patch::choose_steps() const {
  // So that a shorter step of the simulation shortens all.
  int most = 3;
  for (const Patch* patch = this; patch->has_finer(); patch = patch->finer_.front()) most *= 2;
  const double fitting = longest_lead() / run_clock_.length;
  const auto steps = static_cast<int>(std::clamp<double>(fitting, 1, most));
  if (coarser_ == nullptr) return steps;
  // Like steps, which end with the coarser patch's.
  const int left = coarser_->steps_ahead_ + 1;
  const int count = (left + steps - 1) / steps;
  return (left + count - 1) / count;
}

void Patch::lead() {
  speed_ = convection_speed();
  steps_ahead_ = choose_steps() - 1;
  const double end = run_clock_.time + steps_ahead_ * run_clock_.length;
  clock_ = {clock_.step + 1, end, end - clock_.time};
  nesting_->set_filaments(filaments());
  nesting_->begin_step();
  take_step();
  record();
}

void Patch::record() {
  method_->evaluate(1);
  scene_.log->timed("levels", [&] { nesting_->record(method_->total_vorticity(), clock_.time); });
  status_ = method_->status();
}

bool Patch::remeshing_due() {
  if (!has_finer()) return has_sources() || remeshing_->due(age_);
  if (steps_ahead_ > 0) return false;
  // The simulation's step has changed since this patch chose its own.
  const bool adrift = std::abs(clock_.time - run_clock_.time) > run_clock_.length / 8;
  const bool buffer_spent =
      (age_.time + clock_.length) * speed_ > buffer_cells * finer_.front()->layout().grid.cell_size;
  return adrift || buffer_spent || run_clock_.time >= run_ahead_at_ || has_sources() || remeshing_->due(age_);
}

void Patch::remesh_if_due() {
  if (run_clock_.step == 0) {
    run_ahead_at_ = quick_start().value_or(infinity);
    const bool prescribed = scene_.start == Start::prescribed || quick_start();
    begin_with(prescribed ? momentum_wakes(scene_, layout()) : std::vector<Segment>());
    end_remeshing();
  } else if (remeshing_due()) {
    const bool runs_ahead = run_clock_.time >= run_ahead_at_;
    if (runs_ahead) run_ahead_at_ = infinity;
    begin_remeshing(runs_ahead);
    end_remeshing();
  } else {
    if (!has_finer()) method_->skip_remeshing();
    for (Patch* finer : finer_) finer->remesh_if_due();
  }
}

// And with the scene's vortices.
void Patch::begin_with(std::vector<Segment> filaments) {
  // Beyond the fade, by the length of a segment and a stencil.
  std::erase_if(filaments, [&](const Segment& each) { return coarser_ != nullptr && zone().progress(each.from) > 2; });
  for (Patch* finer : finer_) {
    std::vector<Segment> own = filaments;
    shift(own, layout().grid.origin - finer->layout().grid.origin);
    finer->begin_with(std::move(own));
  }
  level_.begin_with_vortices();
  // All at once, their samples would take more memory than the run.
  constexpr std::size_t batch = 8192;
  for (std::size_t first = 0; first < filaments.size(); first += batch)
    level_.absorb(std::span(filaments).subspan(first, std::min(batch, filaments.size() - first)));
  if (has_finer()) nesting_->take_from_finer();
  for (const std::size_t body : coarser_ != nullptr ? bodies() : std::span<const std::size_t>())
    nesting_->need(layout().nodes_within(scene_.bodies[body].pose->volume.bounds()).grown(Weights::max_width));
}

// In s, for what the start has disturbed to leave this patch. That travels with at least half the wind.
double Patch::flushing_time() const {
  const OutflowZone& extent = layout().outflow.value_or(OutflowZone{});
  double foremost = infinity;
  for (const std::size_t body : bodies())
    foremost =
        std::min(foremost, dot(scene_.bodies[body].traits->volume.centre - layout().grid.origin, extent.direction));
  return 2 * (extent.end - foremost) / scene_.site->speed();
}

std::optional<double> Patch::quick_start() const {
  if (!has_finer() || !scene_.steady || scene_.start == Start::rest) return std::nullopt;
  double time = 0;
  for (const Patch* finer : finer_) time = std::max(time, finer->quick_start().value_or(finer->flushing_time()));
  return time;
}

// The seam between a prescribed wake and the computed one grows into vortices as it travels. Once it has left the finer
// patches, those are steady. So they wait, while this patch goes on alone until the seam has left it too.
void Patch::run_ahead() {
  nesting_->set_filaments(filaments());
  for (double left = flushing_time() - finer_.front()->flushing_time(); left > 0;) {
    make_particles();
    do {
      method_->evaluate(1);
      clock_.length = longest_lead();
      take_step();
      left -= clock_.length;
    } while (left > 0 && age_.time * speed_ < buffer_cells * layout().grid.cell_size && !remeshing_->due(age_));
    level_.begin_remeshing();
    filter();
  }
}

// Takes over the near wakes' old filaments, the couplings' sources and the finer patches' vorticity, and filters.
void Patch::begin_remeshing(bool runs_ahead) {
  for (Patch* finer : finer_) finer->begin_remeshing(runs_ahead);
  Log& log = *scene_.log;
  if (has_finer()) {
    const double lag = run_clock_.time - std::exchange(clock_.time, run_clock_.time);
    level_.backend().combine(level_.particles(), value_register, {{1, value_register}, {lag, rate_register}});
  }
  level_.begin_remeshing();
  log.timed("remeshing", [&] {
    near_wakes_.hand_over(run_clock_.time, handed_over_);
    level_.absorb(handed_over_);
  });
  for (const Patch* patch = this; patch->coarser_ != nullptr; patch = patch->coarser_) {
    shift(handed_over_, patch->layout().grid.origin - patch->coarser_->layout().grid.origin);
    patch->coarser_->nesting_->hold(handed_over_);
  }
  log.timed("actuators", [&] { absorb_sources(); });
  for (NearWake& near : near_wakes_) near.list(1);
  filter();
  if (runs_ahead && has_finer()) run_ahead();
}

// All at once, since each addition to the field goes through the whole of it.
void Patch::absorb_sources() {
  std::vector<const Particles*> parts(couplings_.size());
  for (std::size_t index = 0; index < parts.size(); ++index) parts[index] = couplings_[index]->source_of_step();
  std::erase(parts, nullptr);
  if (parts.size() == 1) return level_.absorb(*parts.front());
  sources_.join(parts);
  level_.absorb(sources_);
}

void Patch::filter() {
  Log& log = *scene_.log;
  if (has_finer()) log.timed("levels", [&] { nesting_->take_from_finer(); });
  log.timed("filters", [&] { level_.apply_filters([this] { return filaments(); }, zone(), method_->solver()); });
  if (outflow_) log.timed("remeshing", [&] { level_.clear_beyond(outflow_->zone()); });
}

void Patch::make_particles() {
  scene_.log->timed("remeshing", [&] {
    if (run_clock_.step > 0 && !method_->carry_history()) history_ = {};
    level_.make_particles();
  });
  age_ = {};
}

// Fills the finer patches' buffers, and puts particles back on the nodes.
void Patch::end_remeshing() {
  const Patch* coarsest = this;
  while (coarsest->coarser_ != nullptr) coarsest = coarsest->coarser_;
  const Vec3 direction = coarsest->outflow_ ? coarsest->zone().direction : layout().wake_direction();
  const bool windy =
      scene_.site != nullptr && !scene_.site->hovers() && dot(layout().wind, direction) > scene_.site->speed() / 2;
  for (Patch* finer : finer_) {
    scene_.log->timed("levels", [&] {
      finer->nesting_->take_from_coarser(finer->plan_.zone(scene_, finer->layout().grid, direction), windy);
    });
  }
  make_particles();
  if (!has_finer()) return;
  nesting_->set_filaments(filaments());
  record();
  for (Patch* finer : finer_) finer->end_remeshing();
}

void Patch::induction(std::size_t body, Induction& induction, const std::function<void(std::span<Vec3>)>& adjust) {
  const std::vector<Vec3> points = layout().local(scene_.bodies[bodies()[body]].pose->surface.points);
  induction.base.resize(points.size());
  method_->induced_velocity(points, induction.base);
  adjust(induction.base);
  couplings_[body]->complete_induction(points, induction);
}

void Patch::shed(std::size_t body, const Loading& loading) {
  couplings_[body]->shed(loading);
  if (drag_bodies_[body] != nullptr) drag_bodies_[body]->shed(loading);
}

void Patch::keep(Archive& archive) {
  archive("level", level_);
  archive("near_wakes", near_wakes_);
  archive("couplings", couplings_);
  archive("method", *method_);
  archive("remeshing", *remeshing_);
  if (outflow_) archive("outflow", *outflow_);
  archive("age", age_);
  archive("earlier_steps", history_);
  if (nesting_) archive("nesting", *nesting_);
  if (!has_finer()) return;
  archive("clock", clock_)("steps_ahead", steps_ahead_)("speed", speed_)("run_ahead_at", run_ahead_at_)("size",
                                                                                                        status_.size);
}

}  // namespace wakeloom
