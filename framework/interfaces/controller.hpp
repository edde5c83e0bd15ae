#pragma once

#include <functional>
#include <optional>
#include <vector>
#include "framework/core/archive.hpp"
#include "framework/core/log.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// The turbine that a controller governs. Throughout, speeds (rad/s) and torques (N m) are those at the rotor's side of
// the gearbox, and angles are in rad.
struct Plant {
  std::string name;
  std::size_t blades = 0;
  double radius = 0;   // m
  double inertia = 0;  // kg m^2
  double gear_ratio = 1;
  bool gear_ratio_known = true;  // false if the turbine's file leaves it open, and the case does too
  double gearbox_efficiency = 1;
  // The rigid rotor's in a steady, even wind (m/s), by momentum theory; and just after a nudge of the pitch, which
  // the wake has not yet followed.
  std::function<double(double wind, double speed, double pitch, double nudge)> torque{};
  Log* log = nullptr;
};

struct Sensors {
  double time = 0;  // s
  double azimuth = 0;
  double rotor_speed = 0;
  double generator_speed = 0;
  double generator_torque = 0;
  std::vector<double> pitch{};
  std::vector<double> root_moments{};  // N m, out of the plane
  Vec3 wind{};                         // m/s at the hub, undisturbed
  double yaw = 0;
  Vec3 top_acceleration{};  // m/s^2, of the tower, in axes that yaw
  double nodding = 0;       // rad/s^2
};

// They hold until the next.
struct Demands {
  double generator_torque = 0;
  double yaw_rate = 0;  // rad/s
  std::vector<double> pitch{};

  void keep(Archive& archive) { archive(generator_torque, yaw_rate, pitch); }
};

struct ControllerTraits {
  double interval = 0;            // s between updates
  double actuator_frequency = 0;  // Hz, with which the blades follow the demanded pitch
  double generator_efficiency = 1;
  std::optional<double> rated_speed{};
};

// Sets a turbine's generator torque, pitch and yaw.
class Controller : public Stateful {
 public:
  static constexpr const char* kind = "controller";

  // Nothing if the rotor's keys give its speed and pitch; nothing else is called then.
  [[nodiscard]] virtual std::optional<ControllerTraits> traits() const = 0;
  // Called once, first, with the state at the start. `demands` has a pitch for each blade. Throws KeyError.
  virtual void start(const Plant& plant, const Sensors& sensors, Demands& demands) = 0;
  // After each interval. Throws Diverged if the controller gives up.
  virtual void update(const Sensors& sensors, Demands& demands) = 0;
};

}  // namespace wakeloom
