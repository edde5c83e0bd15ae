#include "framework/interfaces/dynamic_body.hpp"
#include "framework/parameters/module.hpp"
#include "modules/body/momentum_loads.hpp"
#include "modules/body/turbine_params.hpp"

namespace wakeloom::modules::body {
namespace {

class Rotor final : public AxialRotor, public DynamicBody, public FarmTurbine, public RegulatedTurbine {
 public:
  explicit Rotor(const TurbineParams& params) : Rotor(params, params.read()) {}

  // A controlled rotor may run a tenth faster than its step was chosen for.
  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    const double step = AxialRotor::longest_step(ambient);
    if (!dynamics_) return step;
    const auto& control = dynamics_->control();
    const double speed =
        control ? std::max(control->rated_speed.value_or(0), dynamics_->setting().azimuth.rate / 1.1) : 0;
    // Not even a disc may take longer steps, because the blades' loads are interpolated between them.
    return std::min({step, params_.turning.longest_step(), 10 * degree / speed});
  }

  [[nodiscard]] double longest_wake_step(const Ambient& ambient) const override {
    return params_.model->traits().azimuthal_average ? AxialRotor::longest_step(ambient) : longest_step(ambient);
  }

  void stand(const Vec3& foot, double heading) override {
    if (params_.position) throw KeyError("position", "the layout gives it; remove this key");
    if (params_.platform.centre)
      throw KeyError("platform.centre", "in a farm it is each tower's foot; remove this key");
    if (!std::exchange(in_farm_, true) && (!params_.yaw.constant() || params_.yaw.at(0) != 0))
      throw KeyError("yaw", "the layout's column yaw or farm.control gives it; remove this key, or set it to 0");
    if (hub_.z == foot_.z) throw KeyError("hub_height", "missing; a turbine of a farm needs it");
    move_to(foot, heading);
    if (dynamics_) dynamics_->stand(foot);
  }
  [[nodiscard]] bool limits_power() const override {
    return dynamics_ && dynamics_->control().value_or(ControllerTraits{}).limits_power;
  }
  void steer(const Steering& steering) override { params_.steering = steering; }

  void attach(const BodySite& site) override {
    if (!dynamics_) return;
    if (std::isfinite(dynamics_->traits().longest_step))
      check_apparent_mass(at_rest_.sections, site.ambient.fluid, dynamics_->traits().blade_mass);
    dynamics_->attach(
        site,
        {.name = site.name,
         .blades = layouts_.size(),
         .radius = volume_.radius,
         .torque = std::bind_front(&MomentumRotor::straight_torque, by_momentum(site.ambient.fluid), at_rest_.sections),
         .log = site.log,
         .sense = sense_,
         .as_built = std::bind_front(&Rotor::momentum_loads, this, site.ambient.fluid)},
        {[this, ambient = site.ambient](const Posture& posture, Pose& pose) { bend(0, ambient, posture, pose); },
         std::bind_front(&Rotor::disturb, this)});
  }

  [[nodiscard]] Regulation regulation() const override {
    Regulation found{.steady_states = {}, .cut_in = cut_in_, .cut_out = cut_out_};
    if (!dynamics_) return found;
    found.steady_states = dynamics_->controller().steady_states();
    found.controlled = dynamics_->control().has_value();
    found.efficiency = dynamics_->efficiency();
    return found;
  }

  // Of the wind, only the part along the tilted shaft counts.
  [[nodiscard]] RotorLoads momentum_loads(const Fluid& fluid, double wind, double speed, double pitch) const override {
    return by_momentum(fluid).as_built(cone_, sense_, wind * std::hypot(shaft_.x, shaft_.y), speed, pitch);
  }

  // The motion is tried on the rigid rotor, whose pose is known before the step.
  void carry(double time, const std::function<void(double, Pose&)>& motion) override {
    if (!dynamics_) return;
    if (!motion) return dynamics_->carry(time, std::nullopt);
    place_rigidly(time, trial_[0]);
    trial_[1] = trial_[0];
    motion(time, trial_[1]);
    dynamics_->carry(time, rigid_motion_between(trial_[0], trial_[1]));
  }

  // The predictor takes each sub-step too, or with exact beams a quarter as many.
  [[nodiscard]] double core_seconds_per_second() const override {
    return dynamics_ ? (dynamics_->traits().exact ? 1.5 : 2) * dynamics_->traits().core_seconds_per_step /
                           dynamics_->sub_step()
                     : 0;
  }

  [[nodiscard]] std::vector<std::string> table_kinds() const override {
    return dynamics_ ? dynamics_->table_kinds() : std::vector<std::string>();
  }
  std::vector<BodyTable> tables() override { return dynamics_ ? dynamics_->tables() : std::vector<BodyTable>(); }

  [[nodiscard]] bool senses_wind() const override { return dynamics_ && dynamics_->senses_wind(); }
  void feel_wakes(const Vec3& velocity) override { dynamics_->feel_wakes(velocity); }

  void predict(double time) override {
    if (dynamics_) dynamics_->predict(time);
  }

  void respond(double time, const Pose& pose, std::span<const Vec3> onset,
               std::span<const SectionLoad> loads) override {
    if (dynamics_) dynamics_->respond(time, pose, onset, loads);
  }

  void keep(Archive& archive) override {
    if (dynamics_) dynamics_->keep(archive);
  }

  void place(double time, const Ambient& ambient, Pose& pose) const override {
    if (!dynamics_) return AxialRotor::place(time, ambient, pose);
    bend(time, ambient, dynamics_->posture(), pose);
  }

  void total_loads(double time, const Ambient& ambient, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Metric>& totals) const override {
    AxialRotor::total_loads(time, ambient, pose, loads, totals);
    if (dynamics_) dynamics_->add_totals(totals);
  }

  void disturb(const Pose& pose, std::span<Vec3> inflow) const override {
    for (std::size_t point = 0; tower_ && point < inflow.size(); ++point) {
      const Vec3 arm = pose.surface.points[point] - pose.foot;
      inflow[point] +=
          tower_->disturbance(dot(arm, pose.up), across(arm, pose.up), across(inflow[point] - pose.velocity, pose.up));
    }
  }

  // The tower is straight, however far it bends.
  [[nodiscard]] std::vector<DragStrip> drag_strips(const Pose& pose) const override {
    std::vector<DragStrip> strips;
    if (nacelle_.diameter) {
      const Vec3 along = to_tower_ * nacelle_.length.value_or(3 * *nacelle_.diameter) * pose.volume.axis;
      strips.push_back({hub_of(pose), hub_of(pose) + along, *nacelle_.diameter, nacelle_.side_drag_coefficient,
                        nacelle_.drag_coefficient});
    }
    const std::vector<TowerStation> stations = tower_ ? tower_->shedding_stations() : std::vector<TowerStation>();
    constexpr int parts = 4;  // for the taper
    for (std::size_t upper = 1; upper < stations.size(); ++upper) {
      const auto at = [&](double TowerStation::* value, double part) {
        return std::lerp(stations[upper - 1].*value, stations[upper].*value, part / parts);
      };
      for (int part = 0; part < parts && stations[upper].height > stations[upper - 1].height; ++part) {
        strips.push_back({pose.foot + at(&TowerStation::height, part) * pose.up,
                          pose.foot + at(&TowerStation::height, part + 1) * pose.up,
                          at(&TowerStation::diameter, part + 0.5), at(&TowerStation::drag_coefficient, part + 0.5)});
      }
    }
    return strips;
  }

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& ambient) const override {
    auto figures = turbine_figures(totals, ambient, pi * square(volume_.radius), volume_.radius, 16. / 27);
    if (dynamics_) dynamics_->add_summary(totals, figures);
    return figures;
  }

 private:
  Rotor(const TurbineParams& params, const Turbine& turbine)
      : AxialRotor(params.at_hub(turbine), turbine, false),
        cut_in_(turbine.cut_in),
        cut_out_(turbine.cut_out),
        nacelle_(params.nacelle),
        to_tower_(turbine.overhang.value_or(0) < 0 ? -1 : 1) {
    traits_.taken = turbine.account.taken;
    traits_.left_out = turbine.account.left_out;
    if (params.dynamics.needed()) add_dynamics(params.dynamics, turbine);
    if (dynamics_) {
      params.tower->load_structure();
      dynamics_->set_tower(params.tower);
    }
    if (!params.tower->raise(turbine.tower, turbine.hub_height)) return;
    if (!turbine.overhang || !turbine.hub_height) {
      throw KeyError(turbine.overhang ? "hub_height" : "overhang", "missing; a tower needs it, or set tower to none");
    }
    tower_ = params.tower;
  }

  [[nodiscard]] RotorSetting setting(double time) const override {
    return dynamics_ ? dynamics_->setting() : AxialRotor::setting(time);
  }

  void bend(double time, const Ambient& ambient, const Posture& posture, Pose& pose) const {
    const Vec3& shaft = posture.hub.axes[0];
    pose.clear(
        {posture.hub.origin + dot(volume_.centre - hub_, shaft_) * shaft, shaft, volume_.radius, volume_.half_length});
    pose.own_axes = true;
    pose.velocity = posture.hub.velocity;
    pose.foot = dynamics_->foot().origin;
    pose.up = dynamics_->foot().axes[2];
    const std::size_t points = posture.points.size() / posture.blades.size();
    for (std::size_t blade = 0; blade < posture.blades.size(); ++blade) {
      add_bent_blade(other_blades_.empty() || blade == 0 ? at_rest_ : other_blades_[blade - 1],
                     std::span(posture.points).subspan(blade * points, points), pose);
      for (Section& section : std::span(pose.sections).last(pose.panels)) {
        section.axial = shaft;
        section.tangential = -sense_ * posture.blades[blade].axes[1];
      }
    }
    for (const Edge& edge : pose.edges)
      pose.volume.half_length =
          std::max(pose.volume.half_length, std::abs(dot(edge.quarter_chord - pose.volume.centre, shaft)));
    delay_stall(time, ambient, pose);
  }

  void add_dynamics(const DynamicsParams& params, const Turbine& turbine) {
    if (std::ranges::any_of(params_.blade_lengths, [](double share) { return share != 1; })) {
      throw KeyError("blade_lengths", "a structure or controller needs equal blades; remove this key");
    }
    add_blade(layouts_.front(), {{}, {0, 0, 1}, {0, sense_, 0}, {1, 0, 0}}, 0, at_rest_);
    if (!turbine.cones.empty())
      throw KeyError("cone",
                     "the file's blades differ in it, and a structure or controller needs one for all; give this key");
    if (!turbine.other_blades.empty()) add_other_blades();
    Skeleton skeleton{layouts_.size(),
                      sense_,
                      cone_,
                      params_.tilt.value_or(turbine.tilt.value_or(0)),
                      {-turbine.overhang.value_or(0), 0, turbine.hub_height.value_or(0)},
                      layouts_.front().edges};
    for (const Section& section : at_rest_.sections) skeleton.points.push_back(section.position);
    for (const Edge& edge : at_rest_.edges) skeleton.points.push_back(edge.quarter_chord);
    skeleton.loaded_points = at_rest_.sections.size();
    skeleton.free_rotor = params.controller->traits().has_value();
    skeleton.azimuth = params_.turning.motion(0);
    dynamics_ = std::make_unique<Dynamics>(params, params_, skeleton, turbine.mechanics, foot_);
    std::ranges::copy(dynamics_->traits().warnings, std::back_inserter(traits_.warnings));
  }

  // The structure has one line for all blades, which may differ in chord, twist and airfoils.
  void add_other_blades() {
    for (const BladeLayout& layout : std::span(layouts_).subspan(1)) {
      add_blade(layout, {{}, {0, 0, 1}, {0, sense_, 0}, {1, 0, 0}}, 0, other_blades_.emplace_back());
      if (std::ranges::equal(other_blades_.back().edges, at_rest_.edges, {}, &Edge::quarter_chord,
                             &Edge::quarter_chord))
        continue;
      throw KeyError("blade.file",
                     "the file's blades differ in length, prebend or sweep, and a structure or controller needs one "
                     "line for all; give one blade's file here");
    }
  }

  [[nodiscard]] MomentumRotor by_momentum(const Fluid& fluid) const {
    return {layouts_.front(), layouts_.size(), *params_.stall_delay, fluid};
  }

  std::optional<double> cut_in_;  // m/s
  std::optional<double> cut_out_;
  bool in_farm_ = false;
  NacelleParams nacelle_;
  double to_tower_;  // 1 if that lies downwind of the hub, and otherwise -1
  std::shared_ptr<const Tower> tower_;
  Pose at_rest_;                        // one blade, in its own axes
  std::vector<Pose> other_blades_;      // likewise, if they differ from it
  std::array<Pose, 2> trial_;           // before and after the motion of a coupled program
  std::unique_ptr<Dynamics> dynamics_;  // null for a rigid rotor at a given speed
};

}  // namespace

Module rotor() { return describe<Body, Rotor, TurbineParams>("rotor", "A horizontal-axis turbine."); }

}  // namespace wakeloom::modules::body
