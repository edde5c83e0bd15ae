

#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "framework/summation/direct.hpp"
#include "modules/wake/filaments/filament_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

struct FilamentsParams : TrailParams {
  std::optional<double> free_age;
  std::shared_ptr<Integrator> integrator;
  std::shared_ptr<FarField> far_field;

  void declare(Schema& schema) {
    TrailParams::declare(schema);
    schema.add("free_age", free_age,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "Older filaments are frozen. auto lets the wind travel 2 D past the last body, or is 4 rev."});
    schema.add_slot("integrator", integrator, {.default_value = "ab2", .help = "Advances the filaments."});
    schema.add_slot("far_field", far_field, {.default_value = "fastest", .help = "Sums the filaments' velocity."});
  }
};

// Free nodes move with the flow. Frozen ones move with the inflow plus the mean induced velocity of the oldest free
// rows.
class FreeWake final : public FilamentWake {
 public:
  explicit FreeWake(const FilamentsParams& params)
      : FilamentWake(params, params.integrator, params.far_field), given_free_age_(params.free_age) {}

  void attach(const Scene& scene) override {
    FilamentWake::attach(scene);
    place_far_field();
    if (given_free_age_ > age() * (1 + 1e-9)) throw KeyError("wake.free_age", "must not exceed wake.age");
    free_age_ = given_free_age_.value_or(std::min(age(), time_to_travel(2)));
  }

  [[nodiscard]] WakeCost cost(double duration) const override {
    const double nodes = nodes_up_to(std::min(age(), duration));
    const Cost sum = far_field().cost({2 * nodes, nodes_up_to(std::min(free_age_, duration))});
    WakeCost cost = cost_with(duration, sum.bytes / nodes);
    cost.core_seconds_per_step += integrator().traits().evaluations * sum.core_seconds;
    return cost;
  }

  [[nodiscard]] WakeStatus status() const override {
    return {.size = FilamentWake::status().size, .metrics = {{"far_field_error", sampler_.error()}}};
  }

  void keep(Archive& archive) override {
    FilamentWake::keep(archive);
    archive("error_sampler", sampler_);
  }

 private:
  // Of the free rows, those in this last share of the free age set the frozen wake's velocity.
  static constexpr double oldest_share = 0.25;
  // The quantum of circulation (see Trail), over the tolerance. It adds about 1 % to the error.
  static constexpr double quantum_over_tolerance = 0.5;
  static constexpr long steps_between_checks = 10;

  [[nodiscard]] std::size_t rows_older(const Sheet& sheet, double age) const {
    return sheet.rows_before(scene().clock->time - scene().clock->length - age * (1 + 1e-9));
  }

  void evaluate(double fraction) override {
    targets_.clear();
    for (Trail& trail : trails()) {
      for (const Sheet* sheet : trail.sheets()) {
        sheet->for_each_node(rows_older(*sheet, free_age_), sheet->rows(),
                             [&](std::size_t row, std::size_t blade, std::size_t edge) {
                               targets_.push_back(to_point(sheet->node(row, blade, edge)));
                             });
      }
    }
    const std::span<const Source> sources = sources_at(fraction, quantum_over_tolerance * far_field().tolerance());
    induced_.resize(3 * targets_.size());
    scene().log->timed("far_field",
                       [&] { far_field().evaluate(sources, smoothing(), targets_, Output::velocity, induced_); });
    if (fraction == 0 && scene().clock->step % steps_between_checks == 0) check();
    scene().log->timed("advection", [&] {
      std::size_t next = 0;
      for (Trail& trail : trails()) {
        const Vec3 frozen = frozen_velocity(trail, next);
        for (Sheet* sheet : trail.sheets()) {
          const std::size_t first_free = rows_older(*sheet, free_age_);
          move_rows(*sheet, 0, first_free, fraction, [&] { return frozen; });
          move_rows(*sheet, first_free, sheet->rows(), fraction, [&] { return vector_at(induced_, 3 * next++); });
        }
      }
    });
  }

  // Nodes count by the circulation that they trail, since it is the speed of the vorticity that sets the induction.
  [[nodiscard]] Vec3 frozen_velocity(Trail& trail, std::size_t target) const {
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

  // Against the filaments without quantisation, so that its error is included.
  void check() {
    if (far_field().tolerance() == 0) return;
    const std::span<const Source> sources = sources_at(0, 0);
    scene().log->timed("far_field",
                       [&] { sampler_.check(sources, smoothing(), targets_, Output::velocity, induced_); });
    sampler_.warn_above(far_field().tolerance(), *scene().log);
  }

  std::optional<double> given_free_age_;
  double free_age_ = 0;  // s
  std::vector<Point> targets_;
  std::vector<double> induced_;
  ErrorSampler sampler_;
};

}  // namespace

Module filaments() {
  return describe<Wake, FreeWake, FilamentsParams>(
      "filaments", "A free lattice of trailed and shed vortex filaments (after Ramos-García et al. 2017).");
}

}  // namespace wakeloom::modules::wake
