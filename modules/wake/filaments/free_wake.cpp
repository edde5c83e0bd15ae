#include "modules/wake/filaments/free_wake.hpp"

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"

namespace wakeloom::modules::wake {
namespace {

// Of the free rows, those in this last share of the free age set the frozen wake's velocity.
constexpr double oldest_share = 0.25;

}  // namespace

void FreeWakeParams::declare(Schema& schema) {
  TrailParams::declare(schema);
  schema.add("free_age", free_age,
             {.default_value = "auto",
              .unit = Unit::time,
              .range = positive,
              .help = "Older filaments are frozen. auto lets the wind travel 2 D past the last body, or is 4 rev."});
  schema.add(
      "old_step", old_step,
      {.default_value = "auto",
       .unit = Unit::time,
       .range = not_negative,
       .help = "Old rows merge to be this far apart, or twice that once frozen, and filaments renews the flow of "
               "distant ones this "
               "often. auto is four steps and at most 25 deg; it is 0 where blades meet their own wake, and with "
               "a far field finer than 1e-4."});
  schema.add_slot("integrator", integrator, {.default_value = "ab2", .help = "Advances the filaments."});
  schema.add_slot("far_field", far_field, {.default_value = "fastest", .help = "Sums the filaments' velocity."});
}

FreeWake::FreeWake(const FreeWakeParams& params)
    : FilamentWake(params, params.integrator, params.far_field),
      given_free_age_(params.free_age),
      given_old_step_(params.old_step) {}

void FreeWake::attach(const Scene& scene) {
  FilamentWake::attach(scene);
  place_far_field();
  if (given_free_age_ > age() * (1 + 1e-9)) throw KeyError("wake.free_age", "must not exceed wake.age");
  free_age_ = given_free_age_.value_or(std::min(age(), time_to_travel(2)));
  for (Trail& trail : trails()) trail.freeze_beyond(free_age_);
  old_step_ = given_old_step_.value_or(automatic_old_step());
  if (old_step_ >= 2 * scene.step * (1 - 1e-6)) return;
  if (given_old_step_ > 0) throw KeyError("wake.old_step", "must be 0, or at least two time steps");
  old_step_ = 0;
}

double FreeWake::automatic_old_step() const {
  double step = far_field().tolerance() < 1e-4 || scene().site->hovers() ? 0 : 4 * scene().step;
  for (const WakeSource& body : scene().bodies)
    step = std::min(step, body.traits->turns && !body.traits->axial ? 0 : 2.5 * body.longest_step);
  return step;
}

double FreeWake::merged_nodes_up_to(double age) const {
  double nodes = 0;
  double from = 0;
  for (double rows = 1; from < age; rows *= 2) {
    const double spacing = 2 * rows * scene().step;
    const double until = spacing > old_step_ * (1 + 1e-6) ? age : std::min(age, Trail::spacings_per_age * spacing);
    nodes += (nodes_up_to(until) - nodes_up_to(from)) / rows;
    from = until;
  }
  return nodes;
}

WakeStatus FreeWake::status() const {
  return {.size = FilamentWake::status().size, .metrics = {{"far_field_error", sampler_.error()}}};
}

void FreeWake::keep(Archive& archive) {
  FilamentWake::keep(archive);
  archive("error_sampler", sampler_).if_present("renewed", renewed_);
}

std::size_t FreeWake::rows_older(const Sheet& sheet, double age) const {
  return sheet.rows_before(scene().clock->time - scene().clock->length - age * (1 + 1e-9));
}

void FreeWake::evaluate(double fraction) {
  const Clock& clock = *scene().clock;
  const bool renews = fraction == 0 && clock.time - renewed_ > old_step_ * (1 + 1e-6);
  // Only a renewal sums at all nodes.
  const double period = ErrorSampler::steps_between_checks;
  const double steps = std::round((clock.at(0) - renewed_) / clock.length);
  measures_ = renews && std::fmod(clock.step, period) < steps && clock.step >= ErrorSampler::steps_between_checks;
  if (renews) renewed_ = clock.at(0);
  targets_.clear();
  for (Trail& trail : trails()) {
    if (renews && old_step_ > 0) trail.coarsen(old_step_);
    for (const Sheet* sheet : trail.sheets()) {
      sheet->for_each_node(first_free_row(*sheet), sheet->rows(),
                           [&](std::size_t row, std::size_t blade, std::size_t edge) {
                             targets_.push_back(to_point(sheet->node(row, blade, edge)));
                           });
    }
  }
  induced_.resize(3 * targets_.size());
  find_induced(fraction, renews, targets_, induced_);
  scene().log->timed("advection", [&] {
    std::size_t next = 0;
    for (Trail& trail : trails()) {
      const Vec3 frozen = frozen_velocity(trail, next);
      for (Sheet* sheet : trail.sheets()) {
        const std::size_t first_free = first_free_row(*sheet);
        move_rows(*sheet, 0, first_free, fraction, [&] { return frozen; });
        move_rows(*sheet, first_free, sheet->rows(), fraction, [&] { return vector_at(induced_, 3 * next++); });
      }
    }
  });
}

// Nodes count by the circulation that they trail, since it is the speed of the vorticity that sets the induction.
Vec3 FreeWake::frozen_velocity(Trail& trail, std::size_t target) const {
  Vec3 sum;
  double total = 0;
  for (const Sheet* sheet : trail.sheets()) {
    const std::size_t first = rows_older(*sheet, free_age_);
    const std::size_t end = std::max(rows_older(*sheet, (1 - oldest_share) * free_age_), total == 0 ? first + 1 : 0);
    sheet->for_each_node(first, sheet->rows(), [&](std::size_t row, std::size_t blade, std::size_t edge) {
      const double weight = row < end ? std::abs(Sheet::trailed(sheet->rings(row + 1, blade), edge)) : 0;
      sum += weight * vector_at(induced_, 3 * target++);
      total += weight;
    });
  }
  return total > 0 ? sum / total : Vec3{};
}

void FreeWake::sum(std::span<const Source> sources, const std::function<std::span<const Source>()>& exact,
                   std::span<const Point> targets, std::span<double> velocity) {
  Log& log = *scene().log;
  log.timed("far_field", [&] { far_field().evaluate(sources, smoothing(), targets, Output::velocity, velocity); });
  if (!measures_ || far_field().tolerance() == 0) return;
  sources = exact();
  log.timed("far_field", [&] { sampler_.check(sources, smoothing(), targets, Output::velocity, velocity); });
  sampler_.warn_above(far_field().tolerance(), log);
}

}  // namespace wakeloom::modules::wake
