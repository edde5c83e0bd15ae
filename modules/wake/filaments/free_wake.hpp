#pragma once

#include "framework/summation/direct.hpp"
#include "modules/wake/filaments/filament_wake.hpp"

namespace wakeloom::modules::wake {

struct FreeWakeParams : TrailParams {
  std::optional<double> free_age;
  std::optional<double> old_step;
  std::shared_ptr<Integrator> integrator;
  std::shared_ptr<FarField> far_field;

  void declare(Schema& schema);
};

// Free nodes move with the flow. Frozen ones move with the inflow plus the mean induced velocity of the oldest free
// rows. What differs between such wakes is how the velocity of the free nodes is summed.
class FreeWake : public FilamentWake {
 public:
  explicit FreeWake(const FreeWakeParams& params);

  void attach(const Scene& scene) override;
  [[nodiscard]] WakeStatus status() const override;
  void keep(Archive& archive) override;

 protected:
  // Sets the induced velocity of all free nodes: by trail, by sheet, and then in the order of `for_each_node`. `renews`
  // says that an old step begins.
  virtual void find_induced(double fraction, bool renews, std::span<const Point> nodes, std::span<double> velocity) = 0;

  // By the far field. Now and then its error is measured against what `exact` gives.
  void sum(std::span<const Source> sources, const std::function<std::span<const Source>()>& exact,
           std::span<const Point> targets, std::span<double> velocity);

  [[nodiscard]] std::size_t first_free_row(const Sheet& sheet) const { return rows_older(sheet, free_age_); }
  [[nodiscard]] double free_age() const { return free_age_; }
  // s; 0 if the old wake takes the same steps as the young.
  [[nodiscard]] double old_step() const { return old_step_; }
  // Of circulation (see Trail). It adds about 1 % to the far field's error.
  [[nodiscard]] double quantum() const { return far_field().tolerance() / 2; }
  // The same as `nodes_up_to`, once old rows have merged.
  [[nodiscard]] double merged_nodes_up_to(double age) const;

 private:
  [[nodiscard]] double automatic_old_step() const;
  [[nodiscard]] std::size_t rows_older(const Sheet& sheet, double age) const;
  [[nodiscard]] Vec3 frozen_velocity(Trail& trail, std::size_t target) const;
  void evaluate(double fraction) final;

  std::optional<double> given_free_age_;
  std::optional<double> given_old_step_;
  double free_age_ = 0;         // s
  double old_step_ = 0;         // s
  double renewed_ = -infinity;  // s, the start of the last old step
  bool measures_ = false;       // whether this evaluation measures the far field's error
  std::vector<Point> targets_;
  std::vector<double> induced_;
  ErrorSampler sampler_;
};

}  // namespace wakeloom::modules::wake
