// How a Simulation attaches a case's modules to each other, and checks that they fit.
#include <fmt/format.h>

#include "framework/core/text.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "framework/simulation/grounded_inflow.hpp"
#include "framework/simulation/guards.hpp"
#include "framework/simulation/load_averages.hpp"
#include "framework/simulation/simulation.hpp"
#include "framework/simulation/wind_sensor.hpp"
#include "framework/wake/turned_wake.hpp"

namespace wakeloom {
namespace {

constexpr double program_bytes = 30e6;  // the peak of a run with momentum theory

// In bytes: the program, its inputs, and the bodies' influence matrices. Throws KeyError if those alone are too much.
double memory_beside_wake(const Case& setup, double limit, const std::deque<BodyState>& bodies,
                          std::span<const ModelCost> models) {
  double bytes = program_bytes + setup.inflow->bytes();
  auto model = models.begin();
  for (const BodyState& state : bodies) {
    bytes += (model++)->bytes;
    const double rings = setup.wake->traits().sheds ? static_cast<double>(state.pose.rings()) : 0;
    bytes +=
        rings * (sizeof(Vec3) * static_cast<double>(state.pose.surface.points.size()) + 2 * sizeof(double) * rings);
    if (bytes <= limit) continue;
    throw KeyError(setup.limits.memory ? "limits.memory" : "bodies." + state.name + ".sections",
                   fmt::format("the program, the wind and the blades alone need {:.3g} GB, and limits.memory is {:.3g} "
                               "GB; raise that, or use fewer sections",
                               bytes / 1e9, limit / 1e9));
  }
  for (const auto& [name, analysis] : setup.output.analyses) {
    bytes += analysis->bytes();
    if (bytes <= limit) continue;
    throw KeyError("output.analyses." + name,
                   fmt::format("needs {:.3g} GB, which is more than limits.memory leaves; raise that, or use fewer "
                               "points or phases",
                               analysis->bytes() / 1e9));
  }
  return bytes;
}

InflowSite site_of(const Vortex& vortex) {
  InflowSite site{{}, vortex.core_radius(), {}};
  const Bounds bounds = vortex.bounds();
  for (int axis = 0; axis < 3; ++axis) {
    if (bounds.endless(axis)) continue;
    site.centre[axis] = (bounds.min[axis] + bounds.max[axis]) / 2;
    site.diameter = std::max(site.diameter, bounds.max[axis] - bounds.min[axis]);
  }
  return site;
}

}  // namespace

Simulation::Simulation(Case setup, Ranks& ranks) : ranks_(ranks), case_(std::move(setup)) {
  if (case_.farm.given()) farm_ = std::make_unique<Farm>(case_.farm, case_.ground.height.value_or(0), case_.bodies);
  if (case_.bodies.empty() && case_.vortices.empty()) {
    throw KeyError("bodies", "there is nothing to simulate; add a body, a farm, or a vortex under vortices");
  }
  attach_site();
  Scene scene{case_.fluid, case_.inflow.get(), {}, {}, &clock_, &log_};
  scene.ground = case_.ground.height;
  scene.roughness = case_.ground.roughness;
  scene.site = site_.get();
  std::vector<ModelCost> models;
  models.reserve(case_.bodies.size());
  for (const auto& [name, body] : case_.bodies)
    bodies_.emplace_back(BodyState{name, body, {case_.fluid, site_->members()[bodies_.size()].wind}});
  if (farm_) attach_farm();
  for (BodyState& state : bodies_) {
    const std::string& name = state.name;
    const std::shared_ptr<Body>& body = state.body;
    const BodyTraits& traits = body->traits();
    state.wind = state.ambient.wind;
    const std::string key = "bodies." + name;
    if (traits.volume.bounds().min.z < case_.ground.height) {
      throw KeyError(key + ".position",
                     fmt::format("the blades reach down to z = {:.5g} m, below the ground; raise them",
                                 traits.volume.bounds().min.z));
    }
    under_key(key, [&] { state.body->check(state.ambient); });
    under_key(key, [&] { state.body->attach({state.name, state.ambient, case_.inflow.get(), &log_}); });
    place(state);
    under_key(key + ".model", [&] { state.body->model().check(state.pose, state.ambient.wind); });
    models.push_back(state.body->model().attach(state.pose));
    state.loading = {std::vector<SectionLoad>(state.pose.sections.size()), std::vector<double>(state.pose.rings())};
    body->total_loads(0, state.ambient, state.pose, state.loading.sections, state.totals);
    scene.bodies.push_back({name, &traits, &state.pose, body->longest_step(state.ambient), body->model().traits(),
                            &state.onset, &state.pose_data});
    if (!body->drag_strips(state.pose).empty())
      scene.bodies.back().drag_strips = [&state] { return state.body->drag_strips(state.pose); };
    body_step_ = std::min(body_step_, scene.bodies.back().longest_step);
    for (const std::string& warning : traits.warnings) log_.warn(name + warning, fmt::format("{}: {}", name, warning));
  }
  for (const auto& vortex : case_.vortices) scene.vortices.push_back(vortex.module.get());
  if (case_.vortices.empty() && std::isinf(body_step_)) {
    throw KeyError("inflow", "nothing moves; give the inflow a speed, or let a rotor turn");
  }
  scene.step = case_.time.step.value_or(body_step_);
  scene.wake_step = case_.time.step.value_or(longest_wake_step());
  scene.farm = farm_ != nullptr;
  scene.probes = case_.output.probes;
  scene.wants_modes = case_.output.modes.highest.has_value();
  choose_start(scene);
  choose_end(scene.probes);
  for (const BodyState& state : bodies_)
    std::ranges::copy(wind_sensor_points(state, bodies_, *case_.inflow, end_), std::back_inserter(scene.probes));
  attach_analyses(scene);
  if (farm_) survey_ = std::make_unique<FarmSurvey>(*farm_, *site_, wake().traits(), scene);
  forecast_.bytes = memory_beside_wake(case_, memory_limit(), bodies_, models);
  scene.memory = memory_limit() - forecast_.bytes;
  attach_wake(scene);
  fix_end(scene.probes);
  warn_of_coarseness(scene, wake());
  check_output();
  make_forecast(models);
  // An initial vortex's swirl velocity is about its core radius over the stable step.
  for (const Vortex* vortex : scene.vortices)
    scene_speed_ = std::max(scene_speed_, vortex->core_radius() / forecast_.wake.step);
  owners_ = std::make_unique<BodyOwners>(ranks_, bodies_, farm_ ? farm_->first_body() : bodies_.size());
  add_stages();
}

void Simulation::attach_farm() {
  farm_->find_wakes(*site_);
  farm_->attach(bodies_);
  body_step_ = farm_->control().longest_step;
  for (const Signal& signal : farm_->control().changes) case_.varying.push_back({"farm.control", signal, Unit::none});
  const Vec3 level = across(site_->direction(), {0, 0, 1});
  if (wake().traits().turnable && case_.vortices.empty() && (level.x < 0 || std::abs(level.y) > 1e-12))
    case_.wake = turned(case_.wake, normalised(level));
}

// In a farm, a rotor without blade passages leaves the step to the wake.
double Simulation::longest_wake_step() const {
  double step = farm_ ? farm_->control().longest_step : infinity;
  for (const BodyState& state : bodies_) {
    const bool disc = farm_ && state.body->model().traits().azimuthal_average;
    step = std::min(step, disc ? disc_travel * state.body->traits().diameter / norm(state.ambient.wind)
                               : state.body->longest_wake_step(state.ambient));
  }
  return step;
}

void Simulation::make_forecast(std::span<const ModelCost> models) {
  forecast_.bytes_at_start = program_bytes + case_.inflow->bytes();
  forecast_.wake = case_.wake->cost(end_);
  // Snapshots are copied, and written while the run goes on.
  const bool snapshots = case_.output.fields.write && case_.output.fields.every;
  forecast_.bytes += forecast_.wake.bytes + (snapshots ? 20 * sizeof(Real) * forecast_.wake.cells : 0);
  forecast_.step = std::min(end_, case_.time.step.value_or(automatic_step(forecast_.wake.step)));
  forecast_.steps = std::ceil(end_ / forecast_.step - 1e-6);
  forecast_.core_seconds = forecast_.steps * forecast_.wake.core_seconds_per_step;
  for (const ModelCost& model : models)
    forecast_.core_seconds += model.core_seconds + forecast_.steps * model.core_seconds_per_step;
  constexpr double most_steps = 1e8;
  if (forecast_.steps > most_steps) {
    throw KeyError(
        case_.time.step ? "time.step" : "time.end",
        fmt::format("the run would take {:.3g} steps; lengthen the step or shorten the run", forecast_.steps));
  }
  for (const BodyState& state : bodies_) {
    forecast_.bytes += LoadAverages::bytes(state, forecast_.steps);
    if (const auto* body = dynamic_cast<const DynamicBody*>(state.body.get()))
      forecast_.core_seconds += end_ * body->core_seconds_per_second();
  }
}

void Simulation::attach_wake(Scene& scene) {
  under_key("device", [&] {
    backend_ = std::make_unique<Backend>(ranks_, case_.device->open(ranks_.place().number_on_machine), log_);
  });
  scene.backend = backend_.get();
  scene.data = &data_;
  for (const WakeSource& body : scene.bodies) {
    if (wake().traits().takes_body_forces) break;
    if (body.drag_strips) {
      throw KeyError(
          "bodies." + body.name,
          "the wakes of a nacelle and a tower need a mesh; use the wake particle_mesh, or remove nacelle and "
          "tower.wake");
    }
    if (!body.model.body_force) continue;
    if (body.pose->blades == 0)
      throw KeyError("bodies." + body.name, "a disc puts its forces on a mesh; use the wake particle_mesh, or a rotor");
    throw KeyError("bodies." + body.name + ".model",
                   "an actuator puts its forces on a mesh; use the wake particle_mesh, or the model lifting_line");
  }
  wake().attach(scene);
  backend_->finish_placement();
}

void Simulation::attach_site() {
  if (case_.bodies.empty()) return attach_inflow(site_of(*case_.vortices.front().module));
  std::vector<Site::Member> members;
  std::vector<std::string> names;
  for (const auto& [name, body] : case_.bodies) {
    members.push_back({name, &body->traits()});
    names.push_back(name);
  }
  const bool named = case_.reference_body != "auto";
  std::size_t reference = named
                              ? static_cast<std::size_t>(std::ranges::find(names, case_.reference_body) - names.begin())
                              : Site::choose_reference(members);
  if (reference == names.size())
    throw KeyError("reference_body", "no body has this name; " + suggestion(case_.reference_body, names));
  const BodyTraits& traits = *members[reference].traits;
  InflowSite site{.centre = traits.hub_position(), .diameter = traits.diameter, .ground = {}, .foot = traits.foot};
  // Which turbine is the foremost follows from the wind, so that is given at the farm's centre.
  if (farm_ && !named) {
    site.foot = farm_->centre();
    site.centre = {site.foot->x, site.foot->y, site.centre.z};
  }
  attach_inflow(site);
  if (farm_) farm_->face(*case_.inflow);
  if (farm_ && !named) reference = Site::choose_reference(members);
  for (Site::Member& member : members)
    member.wind = case_.inflow->mean(member.traits->hub_position()) - member.traits->towing;
  site_ = std::make_unique<Site>(std::move(members), reference, named);
}

void Simulation::attach_inflow(InflowSite site) {
  site.ground = case_.ground.height;
  site.log = &log_;
  under_key("inflow", [&] { case_.inflow->attach(site); });
  if (!site.ground) return;
  if (!case_.inflow->uniform()) {
    case_.inflow = std::make_shared<GroundedInflow>(case_.inflow, *site.ground, site.diameter / 8);
  } else if (case_.inflow->mean(site.centre).z != 0) {
    throw KeyError("inflow", "would cross the ground; make it level, and tilt the bodies");
  }
}

void Simulation::attach_analyses(Scene& scene) {
  for (const auto& [name, analysis] : case_.output.analyses) {
    under_key("output.analyses." + name, [&, module = analysis.get()] {
      module->attach({&clock_, &end_, &bodies_, case_.inflow.get(), case_.time.average, &log_, &analyses_window_,
                      case_.ground.height});
    });
    const std::vector<Vec3> points = analysis->points();
    scene.probes.insert(scene.probes.end(), points.begin(), points.end());
    if (analysis->needs_fine_cells()) scene.fine_probes.insert(scene.fine_probes.end(), points.begin(), points.end());
    if (analysis->fills_volume()) scene.volumes.push_back(points);
  }
}

// The analyses say where the wake has to reach, and the wake how soon it settles. Both may move the automatic end.
void Simulation::fix_end(std::span<const Vec3> probes) {
  choose_end(probes);
  // A quick start leaves no time for long averages, so those come on top of it.
  double window = case_.time.average.value_or(0);
  for (const auto& analysis : case_.output.analyses) window = std::max(window, analysis.module->window());
  if (const auto quick = wake().quick_start())
    choose_end(probes, *quick + std::max(0.0, window - longest_revolution()));
  analyses_window_ = analyses_window();
  if (case_.time.average > end_ * (1 + 1e-9)) throw KeyError("time.average", "is longer than the run; shorten it");
  for (const auto& [name, analysis] : case_.output.analyses) {
    if (analysis->window() > end_ * (1 + 1e-9))
      throw KeyError("output.analyses." + name + ".average", "is longer than the run; shorten it");
  }
}

void Simulation::check_output() const {
  const OutputSettings& output = case_.output;
  const FlowField* flow = wake().flow_field();
  if (flow == nullptr && (output.diagnostics || !output.probes.empty() || output.modes.highest)) {
    throw KeyError(
        output.diagnostics ? "output.diagnostics" : (output.modes.highest ? "output.modes" : "output.probes"),
        "this wake has no flow field away from the blades; remove this key, or use a vortex wake");
  }
  for (const auto& [name, analysis] : output.analyses) {
    if (flow != nullptr || !analysis->reads_flow()) continue;
    throw KeyError("output.analyses." + name,
                   "this wake has no flow field away from the blades; remove this, or use a vortex wake");
  }
  if (!output.modes.highest) return;
  if (norm(output.modes.axis) == 0) throw KeyError("output.modes.axis", "must not be zero");
  if (const std::string reason = flow->refuse_modes(output.modes.choice()); !reason.empty()) {
    throw KeyError("output.modes", reason);
  }
}

}  // namespace wakeloom
