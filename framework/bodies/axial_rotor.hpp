#pragma once

#include "framework/bodies/bladed.hpp"
#include "framework/bodies/rotor_commands.hpp"
#include "framework/interfaces/farm_turbine.hpp"
#include "framework/interfaces/sections.hpp"

namespace wakeloom {

// The keys that turbines and propellers share.
struct AxialRotorParams : BladedParams {
  BladeFile blade;
  std::optional<int> blades;
  std::optional<double> hub_radius;
  std::vector<double> blade_lengths;
  Turning turning;
  Signal pitch;
  std::vector<Signal> pitch_offsets;
  Signal yaw;
  std::optional<double> tilt;
  std::optional<double> cone;
  std::string rotation;
  std::shared_ptr<StallDelay> stall_delay;
  std::shared_ptr<TipCorrection> tip_correction;
  Steering steering;  // by a farm; no key of its own

  // These two with the steering. `azimuth` is blade 1's, and `sense` 1 for a rotor that turns clockwise.
  [[nodiscard]] Coordinate yaw_at(double time) const { return yaw.motion(time) + steering.at(&SetPoints::yaw, time); }
  [[nodiscard]] Coordinate pitch_offset(std::size_t blade, double time, Coordinate azimuth, double sense) const {
    azimuth.value += 2 * pi * static_cast<double>(blade) / static_cast<double>(pitch_offsets.size());
    return pitch_offsets[blade].motion(time) + steering.blade_pitch(time, azimuth, sense);
  }

  // `from_file` says that a turbine's file may stand in for keys.
  void declare(Schema& schema, bool from_file);
};

// Where a rotor's joints stand. The angles are in rad.
struct RotorSetting {
  Coordinate azimuth;
  double pitch = 0;
  double yaw = 0;
};

// Rigid blades on a shaft that points along the flow.
class AxialRotor : public Body {
 public:
  // The keys override what `turbine` says. A propeller's suction side faces upwind, and its loads have the other sign.
  AxialRotor(const AxialRotorParams& params, Turbine turbine, bool propeller);

  [[nodiscard]] const BodyTraits& traits() const final { return traits_; }
  [[nodiscard]] LiftingBody& model() final { return *params_.model; }
  [[nodiscard]] double longest_step(const Ambient& ambient) const override;
  void check(const Ambient& ambient) const final;
  void place(double time, const Ambient& ambient, Pose& pose) const override;
  void correct(double time, const Ambient& ambient, const Pose& pose, std::span<SectionLoad> loads) const final;
  void total_loads(double time, const Ambient& ambient, const Pose& pose, std::span<const SectionLoad> loads,
                   std::vector<Metric>& totals) const override;

  // See Simulation::command, and RotorCommands.
  void command(const RotorCommand& command) { commands_.add(command); }
  void follow_commands(double start, double end) { commands_.follow(start, end, params_); }
  void keep_commands(Archive& archive) { commands_.keep(archive, params_); }

 protected:
  [[nodiscard]] virtual RotorSetting setting(double time) const {
    return {params_.turning.motion(time), params_.pitch.at(time), params_.yaw_at(time).value};
  }
  // Moves the whole rotor at the start: its tower's foot (m) and its yaw (rad).
  void move_to(const Vec3& foot, double yaw);
  void place_rigidly(double time, Pose& pose) const;
  void delay_stall(double time, const Ambient& ambient, Pose& pose) const;

  [[nodiscard]] Vec3 hub_of(const Pose& pose) const {
    return pose.volume.centre + dot(hub_ - volume_.centre, shaft_) * pose.volume.axis;
  }
  [[nodiscard]] RotorStation station(double time, const Ambient& ambient, const Pose& pose, std::size_t section) const;

  AxialRotorParams params_;
  double side_;   // 1 for a turbine, and -1 for a propeller
  double sense_;  // 1 if it turns clockwise
  double cone_;   // rad
  Vec3 hub_;      // m; this and the rest are as at the start, on a platform at rest
  Vec3 foot_;
  Vec3 shaft_;  // points downwind
  Vec3 up_;
  SweptVolume volume_;
  Blade blade_;                       // the first, with its spans from the axis and the angles' signs of `side_`
  std::vector<BladeLayout> layouts_;  // of each blade
  BodyTraits traits_;

 private:
  void lay_out_blades(Turbine& turbine);
  void add_blades(double time, Pose& pose) const;
  void measure();

  std::vector<double> cones_;  // rad, of each blade
  RotorCommands commands_;
};

}  // namespace wakeloom
