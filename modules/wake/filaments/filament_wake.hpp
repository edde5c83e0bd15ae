#pragma once

#include <deque>

#include "framework/core/archive.hpp"
#include "framework/interfaces/far_field.hpp"
#include "framework/interfaces/integrator.hpp"
#include "modules/wake/filaments/trail.hpp"

namespace wakeloom::modules::wake {

// A wake of filaments alone. What differs between such wakes is how the nodes move, which is `evaluate`.
//
// Blades and probes are few, so their velocity is always summed directly.
class FilamentWake : public Wake, protected Evolving {
 public:
  FilamentWake(TrailParams params, std::shared_ptr<Integrator> integrator, std::shared_ptr<FarField> far_field);

  void attach(const Scene& scene) override;
  [[nodiscard]] WakeCost cost(double duration) const override {
    return cost_with(nodes_up_to(std::min(age_, duration)), 0);
  }
  void add_stages(TaskGraph& graph) final;
  [[nodiscard]] double stable_step() const final { return infinity; }
  void induction(std::size_t body, Induction& induction) final;
  void shed(std::size_t body, const Loading& loading) final { trails_[body].lattice().shed(loading.rings); }
  [[nodiscard]] const FlowField* flow_field() const final { return &view_; }
  [[nodiscard]] WakeStatus status() const override { return {.size = {elements_, 0}}; }
  [[nodiscard]] double reach(std::size_t body) const final;
  [[nodiscard]] WakeTraits traits() const final {
    return {.remedy = "a shorter time.step, or a larger wake.core_radius"};
  }

  void keep(Archive& archive) override {
    archive("trails", trails_)("mean_induction", mean_induction_)("earlier_steps", history_);
    archive("sources", sources_)("old_source_count", old_sources_)("element_count", elements_);
  }

 protected:
  void combine(Register target, std::initializer_list<Term> terms) final;

  // Lets the scene's back end take the far field's sums, which are then worth sharing out.
  void place_far_field();

  // The time in which the wind travels so many diameters past the last body or, without wind, twice as many
  // revolutions.
  [[nodiscard]] double time_to_travel(double diameters) const;

  // Of so many nodes, with further bytes for each. Throws KeyError.
  [[nodiscard]] WakeCost cost_with(double nodes, double node_bytes) const;
  // How many nodes of all trails are at most this old, once the wake is full.
  [[nodiscard]] double nodes_up_to(double age) const;

  // All filaments with their cores, with the blades at this fraction of the step; then their images under the ground.
  // Trail explains the quantum. The next call overwrites them.
  [[nodiscard]] std::span<const Source> sources_at(double fraction, double quantum);

  // Sets the velocity of some rows to the inflow plus induced(), which is asked for each node in the order of
  // for_each_node.
  void move_rows(Sheet& sheet, std::size_t first, std::size_t end, double fraction,
                 const std::function<Vec3()>& induced);

  // As of the last loads, weighted by each section's circulation.
  [[nodiscard]] const Vec3& mean_induction(std::size_t body) const { return mean_induction_[body]; }

  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] std::deque<Trail>& trails() { return trails_; }
  [[nodiscard]] const Smoothing& smoothing() const { return smoothing_; }
  [[nodiscard]] FarField& far_field() const { return *far_field_; }
  [[nodiscard]] const Integrator& integrator() const { return *integrator_; }
  [[nodiscard]] const Vec3& origin() const { return origin_; }
  [[nodiscard]] double age() const { return age_; }

 private:
  class View final : public FlowField {
   public:
    explicit View(FilamentWake& wake) : wake_(wake) {}

    void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override {
      wake_.induced_velocity(points, velocity);
    }
    void vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
      wake_.find_vorticity(points, vorticity);
    }
    [[nodiscard]] Snapshot snapshot() const override { return wake_.snapshot(); }
    [[nodiscard]] Diagnostics diagnostics() const override { return wake_.diagnostics(); }
    [[nodiscard]] std::optional<Vec3> hot_spot() const override { return wake_.hot_spot(); }

   private:
    FilamentWake& wake_;
  };

  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const;
  void find_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity);
  [[nodiscard]] Diagnostics diagnostics();
  [[nodiscard]] Snapshot snapshot() const;
  [[nodiscard]] std::optional<Vec3> hot_spot() const;
  [[nodiscard]] double convection_speed(std::size_t body) const;  // m/s
  void advance();
  void keep_above_ground();
  void sum_without_images(std::span<const Vec3> local, std::span<Vec3> velocity) const;
  void list_sources();

  TrailParams params_;
  std::shared_ptr<Integrator> integrator_;
  std::shared_ptr<FarField> far_field_;
  Smoothing smoothing_;
  Scene scene_;
  Vec3 origin_;
  double age_ = 0;  // s
  std::deque<Trail> trails_;
  std::vector<Vec3> mean_induction_;
  StepHistory history_;
  std::vector<Source> sources_;  // the old ones first
  std::vector<Source> summed_;
  std::size_t old_sources_ = 0;
  std::size_t elements_ = 0;
  std::vector<Vec3> positions_;
  std::vector<Vec3> inflow_;
  View view_{*this};
  StageData filament_data_{"filaments"};
};

}  // namespace wakeloom::modules::wake
