#include "framework/simulation/guards.hpp"
#include <fmt/format.h>

namespace wakeloom {

// A vortex cylinder that is truncated 2 D behind its rotor induces 3 % too little there.
void warn_of_coarseness(const Scene& scene, const Wake& wake) {
  for (std::size_t index = 0; index < scene.bodies.size(); ++index) {
    const WakeSource& body = scene.bodies[index];
    if (body.traits->bluff) continue;
    const bool turns = body.traits->revolution.has_value();
    if (wake.traits().sheds && scene.step > (turns ? 2.01 : 4.5) * body.longest_step) {
      scene.log->warn(
          "time.step.bodies",
          fmt::format("the time step is too long to resolve the bodies' wakes; use about {:.3g} s", body.longest_step));
    }
    if (const double reach = wake.reach(index) / body.traits->diameter; reach < (turns ? 1.8 : 1)) {
      scene.log->warn("wake.length",
                      fmt::format("{}: its wake reaches only {:.2g} D behind it, too short for the whole induction; "
                                  "raise wake.length or wake.age",
                                  body.name, reach));
    }
  }
}

void check_loads(const BodyState& state, double scene_speed) {
  // The induced over the onset velocity that counts as divergence. Blade-vortex interaction stays far below it.
  constexpr double runaway = 30;
  const Pose& pose = state.pose;

  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    const SectionLoad& load = state.loading.sections[index];
    const double induced = norm(state.induction.base[pose.ring(index, 0)]);
    const bool finite = std::isfinite(norm(load.force) + load.moment + load.circulation);
    if (finite && induced <= runaway * std::max(state.fastest_onset, scene_speed)) continue;
    throw Diverged(
        fmt::format("{} on blade {} of {}, at r = {:.4g} m",
                    finite ? fmt::format("the wake induces {:.3g} m/s", induced) : "the loads are not finite",
                    index / pose.panels + 1, state.name, pose.sections[index].span));
  }
}

void warn_outside_polars(const BodyState& state, Log& log) {
  for (std::size_t index = 0; index < state.pose.sections.size(); ++index) {
    const Section& section = state.pose.sections[index];
    const double angle = state.loading.sections[index].angle_of_attack;
    if (section.chord == 0 || section.polar->covers(angle)) continue;
    log.warn(state.name + ".polars",
             fmt::format(
                 "{}: the angle of attack reached {:.3g} deg at r = {:.4g} m, beyond its polar, which was extended by "
                 "Viterna's method; give polars over a wider range if those sections matter",
                 state.name, angle / degree, section.span));
    return;
  }
}

void check_clearance(const BodyState& state, std::optional<double> ground) {
  const double lowest = state.pose.volume.bounds().min.z;
  if (!(lowest < ground)) return;
  throw HitGround(
      fmt::format("the blades of {} reach down to z = {:.5g} m, below the ground; raise them, or lessen "
                  "their motion",
                  state.name, lowest));
}

void warn_if_still_changing(const Settling::Change& change, Log& log) {
  if (change.share <= settled_share) return;
  log.warn("time.end",
           std::isinf(change.share)
               ? "the run is too short for the loads to have settled; raise time.end"
               : fmt::format("the loads have not settled: the {} of {} changed by {:.3g} % over the last third of the "
                             "run; raise time.end",
                             change.load, change.body, 100 * change.share));
}

void warn_if_wake_is_young(const Site& site, double duration, Log& log) {
  const double diameters = site.reference().revolution ? 4 : 1;
  const double needed = site.time_to_travel(diameters, 2.5 * diameters);
  if (std::isinf(needed) || duration >= needed) return;
  log.warn("time.end",
           fmt::format("the loads have not settled: the wake of {} needs {:.3g} s to grow by {} D past the bodies, and "
                       "has had {:.3g} s in these conditions; raise time.end",
                       site.members()[site.reference_index()].name, needed, diameters, duration));
}

}  // namespace wakeloom
