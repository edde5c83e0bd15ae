#pragma once

#include "framework/bodies/axial_rotor.hpp"
#include "framework/core/rainflow.hpp"
#include "framework/interfaces/controller.hpp"
#include "modules/body/carriage.hpp"
#include "modules/body/design_loads.hpp"
#include "modules/body/events.hpp"
#include "modules/body/span_statistics.hpp"
#include "modules/body/steady_rotor.hpp"
#include "modules/body/tower_clearance.hpp"
#include "modules/body/tower_drag.hpp"

namespace wakeloom::modules::body {

struct FatigueParams {
  std::optional<double> start;
  double blade_exponent{};
  double tower_exponent{};

  void declare(Schema& schema);
};

struct DynamicsParams {
  std::shared_ptr<Structure> structure;
  std::shared_ptr<Controller> controller;
  EventParams events;
  FatigueParams fatigue;

  void declare(Schema& schema);
  [[nodiscard]] bool needed() const { return structure->flexible() || controller->traits(); }
};

// Advances a turbine's structure and controller through a wake's step in sub-steps, twice. The predictor uses
// extrapolated loads, and gives the pose in which the wake finds the new ones. The corrector uses those. A controller's
// step cannot be undone, so it runs only in the corrector, and the predictor extrapolates its demands.
class Dynamics {
 public:
  // `keys` outlives it. `foot` (m) is the tower's, on a platform at rest. Throws KeyError, with a key of the rotor.
  Dynamics(DynamicsParams params, const AxialRotorParams& keys, const Skeleton& skeleton, const Mechanics& mechanics,
           const Vec3& foot);

  // Before `attach`, once the keys have the yaw at the start.
  void stand(const Vec3& foot);
  // `plant` comes with what the aerodynamics know. Throws KeyError.
  void attach(const BodySite& site, Plant plant, RotorAerodynamics rotor);
  // Before `attach`, by when it has been raised.
  void set_tower(std::shared_ptr<const Tower> tower) { tower_ = std::move(tower); }
  // Where a coupled program has put the case's axes at the end of the coming step (s), if it moves them.
  void carry(double time, const std::optional<Frame>& axes);
  void feel_wakes(const Vec3& velocity) { other_wakes_ = velocity; }
  void predict(double time);
  void respond(double time, const Pose& pose, std::span<const Vec3> onset, std::span<const SectionLoad> loads);

  [[nodiscard]] const StructureTraits& traits() const { return traits_; }
  [[nodiscard]] const std::optional<ControllerTraits>& control() const { return control_; }
  [[nodiscard]] const Controller& controller() const { return *params_.controller; }
  // Of the gearbox and the generator.
  [[nodiscard]] double efficiency() const {
    return traits_.gearbox_efficiency * (control_ ? control_->generator_efficiency : 1);
  }
  [[nodiscard]] double sub_step() const { return sub_step_; }  // s
  [[nodiscard]] bool senses_wind() const { return control_ && control_->senses_wind; }
  // As last predicted, and without a coupled program's motion, which is applied to the pose afterwards.
  [[nodiscard]] const Posture& posture() const { return carriage_.moves() ? uncarried_ : posture_; }
  [[nodiscard]] const Frame& foot() const { return uncarried_foot_; }
  // At the end of the last step.
  [[nodiscard]] RotorSetting setting() const;
  void add_totals(std::vector<Metric>& totals) const;
  void add_summary(const std::vector<Metric>& totals, std::vector<Metric>& figures) const;
  // See DynamicBody.
  [[nodiscard]] std::vector<std::string> table_kinds() const;
  std::vector<BodyTable> tables();

  void keep(Archive& archive);

 private:
  // All that the predictor changes, beside the structure.
  struct Motion {
    double time = 0;
    double yaw = 0;                 // rad, that the controller has added
    std::vector<Coordinate> pitch;  // of the actuators
    Demands demands;
    SampledLoads::Lags lags;
    Coordinate azimuth;  // the rotor's, for a farm's cyclic pitch
    Events::State events;

    void keep(Archive& archive) {
      archive("time", time)("yaw", yaw)("pitch", pitch)("demands", demands)("lag_states", lags);
      archive.if_present("azimuth", azimuth).if_present("events", events);
    }
  };

  [[nodiscard]] double pitch(std::size_t blade) const {
    return control_ ? motion_.pitch[blade].value : keys_.pitch.at(motion_.time);
  }
  [[nodiscard]] Coordinate pitch_offset(std::size_t blade, double time) const;
  [[nodiscard]] double first_disturbance(double radius) const;
  void find_tower_frequencies();
  void start_in_equilibrium();
  void place(double time);
  void move(double step);
  void move_to(double time, bool corrector);
  [[nodiscard]] Sensors sense(double step) const;
  // In the order of the del_* columns.
  [[nodiscard]] std::array<double, 4> fatigue_moments() const;
  [[nodiscard]] Vec3 in_yawed_axes(const Vec3& vector) const;
  void count_loads(double step);
  void check() const;

  DynamicsParams params_;
  const AxialRotorParams& keys_;
  Vec3 foot_;
  double sense_;
  StructureTraits traits_;
  std::optional<ControllerTraits> control_;
  double sub_step_ = 0;           // s; a whole number of them make the controller's interval
  double fatigue_start_ = 0;      // s
  double extremes_start_ = 0;     // s
  std::optional<Events> events_;  // of a controlled rotor
  BodySite site_;
  std::shared_ptr<const Tower> tower_;
  RotorAerodynamics rotor_;
  Drive first_drive_;

  Motion motion_;
  std::vector<double> pitch_trends_;  // rad/s, of the demands over the last step
  long updates_ = 0;                  // of the controller
  SampledLoads loads_;
  Response response_;
  std::vector<Rainflow> cycles_;
  DesignLoads design_loads_;
  SpanStatistics span_;
  TowerClearance clearance_;
  Carriage carriage_;

  Drive drive_;
  SampledLoads::Lags tried_lags_;
  Posture posture_;
  Posture uncarried_;
  Frame uncarried_foot_;
  TowerDrag tower_drag_;
  Vec3 other_wakes_;     // m/s
  Motion saved_motion_;  // before the prediction, like the next
  SavedState saved_;
};

}  // namespace wakeloom::modules::body
