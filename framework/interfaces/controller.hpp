#pragma once

#include <functional>
#include <optional>
#include <vector>
#include "framework/core/archive.hpp"
#include "framework/core/frame.hpp"
#include "framework/core/log.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom {

struct RotorLoads {
  double thrust = 0;  // N
  double torque = 0;  // N m
};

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
  double density = 0;    // kg/m^3
  double mean_wind = 0;  // m/s, at the hub
  double sense = 1;      // 1 if it turns clockwise, and otherwise -1
  // As for the torque, which takes the blades as straight, but with their cone, prebend and tilt.
  std::function<RotorLoads(double wind, double speed, double pitch)> as_built{};
};

// A state in which a controller holds its rotor.
struct OperatingPoint {
  double speed = 0;
  double pitch = 0;
  double torque = 0;  // the generator's
};

struct Sensors {
  double time = 0;  // s
  double azimuth = 0;
  double rotor_speed = 0;
  double generator_speed = 0;
  double generator_torque = 0;
  std::vector<double> pitch{};
  std::vector<double> root_moments{};  // N m, out of the plane
  Vec3 wind{};                         // m/s at the hub: with other turbines' wakes, and without its own
  double yaw = 0;
  Vec3 top_acceleration{};  // m/s^2, of the tower, in axes that yaw
  double nodding = 0;       // rad/s^2

  std::vector<double> root_in_plane_moments{};  // N m
  // These three are in the shaft's axes, which do not turn with the rotor: x downwind, and z up.
  Vec3 hub_force{};               // N, of the rotor on the shaft
  Vec3 hub_moment{};              // N m, likewise, about the blades' apex
  Vec3 nacelle_spin_rate{};       // rad/s^2
  Vec3 yaw_bearing_moment{};      // N m, in axes that yaw
  Frame platform{};               // at its centre of turning; the origin is that point's displacement
  double power_limit = infinity;  // W at the shaft, that a farm asks for
};

// They hold until the next.
struct Demands {
  double generator_torque = 0;
  double yaw_rate = 0;  // rad/s
  std::vector<double> pitch{};
  double brake_torque = 0;  // the most with which friction holds the generator's shaft

  void keep(Archive& archive) {
    archive("generator_torque", generator_torque)("yaw_rate", yaw_rate)("pitch", pitch);
    archive.if_present("brake_torque", brake_torque);
  }
};

struct ControllerTraits {
  double interval = 0;            // s between updates
  double actuator_frequency = 0;  // Hz, with which the blades follow the demanded pitch
  double generator_efficiency = 1;
  std::optional<double> rated_speed{};
  bool senses_wind = true;    // whether it reads Sensors::wind
  bool limits_power = false;  // whether it heeds Sensors::power_limit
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

  // After `start`: the corners of the line along which its steady states move as the wind rises, if it knows them.
  // Otherwise a power curve runs the controller until it settles.
  [[nodiscard]] virtual std::vector<OperatingPoint> steady_states() const { return {}; }
};

}  // namespace wakeloom
