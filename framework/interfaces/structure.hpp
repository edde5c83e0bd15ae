#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include "framework/blades/blade.hpp"
#include "framework/blades/mechanics.hpp"
#include "framework/core/archive.hpp"
#include "framework/core/frame.hpp"

namespace wakeloom {

// A turbine at rest. A blade's axes have z along its pitch axis, from the apex, and x downwind at zero pitch.
struct Skeleton {
  std::size_t blades = 0;
  double sense = 1;             // 1 if it turns clockwise; y then points to the trailing edge, and otherwise away
  double cone = 0;              // rad
  double tilt = 0;              // rad
  Vec3 hub{};                   // m from the tower's foot, without yaw
  std::vector<Station> line{};  // the quarter chord, with spans from the apex
  // m, in a blade's axes: where the air's loads act, and then any other points whose motion is wanted
  std::vector<Vec3> points{};
  std::size_t loaded_points = 0;
  bool free_rotor = false;  // whether the torques set the speed
  Coordinate azimuth{};     // at the start
  bool on_tower = true;     // false for a wing, whose one blade is clamped to the foot
};

// What moves a structure from outside, at one time.
struct Drive {
  Frame foot;  // the tower's, on its platform
  Coordinate yaw;
  Coordinate azimuth;              // of the generator, at the rotor's side of the gearbox, unless the rotor is free
  double generator_torque = 0;     // N m, likewise, if it is
  std::vector<Coordinate> pitch;   // of each blade, positive to feather
  double brake_torque = 0;         // N m, see Demands
  std::vector<Vec3> tower_drag{};  // N/m, on each of StructureTraits::tower_strips, or on none
};

// These two are in the axes of the unpitched blade.
struct SectionMotion {
  Vec3 velocity;     // m/s, over the ground
  double angle = 0;  // rad, of pitch and torsion, about z
  double rate = 0;   // rad/s

  void keep(Archive& archive) { archive("velocity", velocity)("angle", angle)("rate", rate); }
};
struct SectionForce {
  Vec3 force;         // N
  double moment = 0;  // N m, about z

  void keep(Archive& archive) { archive("force", force)("moment", moment); }
};
// For the loaded points of all blades, one blade after the other. Each force depends only on its own point's motion. A
// step may try several motions, and the last is the one that it takes.
using AirLoads = std::function<void(std::span<const SectionMotion>, std::span<SectionForce>)>;

// The air's loads near a steady state, with states of their own that are 0 there. Each blade has its states in turn.
struct LinearAirLoads {
  std::size_t states = 0;  // of each blade
  std::function<void(std::span<const SectionMotion>, std::span<const double> states, std::span<SectionForce>,
                     std::span<double> state_rates)>
      at;
};

// A mode of the whole turbine.
struct CoupledMode {
  std::string name;      // such as "tower_side_1" or "blade_edge_1_backward"
  double frequency = 0;  // Hz, seen from the ground if there are three blades or more
  double damping_ratio = 0;

  // By more than the error of the linearisation.
  [[nodiscard]] bool unstable() const { return damping_ratio < -1e-3; }
};

// Where a structure is. A point's frame is its blade's, bent and twisted, and has no accelerations.
struct Posture {
  Frame hub;                  // x is along the shaft; it does not turn with the rotor
  std::vector<Frame> blades;  // unpitched
  std::vector<Frame> points;  // of each blade in turn
  std::vector<SectionMotion> sections;
  Coordinate azimuth;  // the rotor's
};

// What gauges would read. Moments include weight and inertia.
struct Response {
  // m, and rad to feather; in the plane is positive against the rotation
  struct Tip {
    double out_of_plane = 0;
    double in_plane = 0;
    double twist = 0;

    void keep(Archive& archive) { archive("out_of_plane", out_of_plane)("in_plane", in_plane)("twist", twist); }
  };
  // N m, from forces downwind and from forces that drive
  struct Root {
    double out_of_plane = 0;
    double in_plane = 0;

    void keep(Archive& archive) { archive("out_of_plane", out_of_plane)("in_plane", in_plane); }
  };

  // A section of a blade. Flap is towards the suction side of the untwisted blade, and edge towards its trailing edge.
  // The loads are those on the part beyond it, in axes that bend and pitch with it but lack its built-in twist.
  struct Cut {
    double span = 0;   // m from the apex
    Vec3 deflection;   // m: flap, edge and outwards, in the pitched root's axes
    double twist = 0;  // rad to feather
    Vec3 force;        // N, likewise
    Vec3 moment;       // N m: from flap forces, from edge forces, and to feather
  };

  Coordinate rotor;
  Coordinate generator;         // at the rotor's side of the gearbox
  double generator_torque = 0;  // N m, likewise
  std::vector<Tip> tips;
  std::vector<Root> roots;
  Vec3 tower_top;          // m, its deflection in the foot's axes
  Vec3 tower_base_moment;  // N m, likewise
  Vec3 top_acceleration;   // m/s^2, in axes that yaw
  double nodding = 0;      // rad/s^2, about their y
  // Only a controller reads the rest, straight after a step; see Sensors.
  Vec3 hub_force;
  Vec3 hub_moment;
  Vec3 nacelle_spin_rate;
  Vec3 yaw_bearing_moment;
  std::vector<Cut> cuts;  // of the first blade, if the structure resolves them; likewise only straight after a step

  void keep(Archive& archive) {
    archive("rotor", rotor)("generator", generator)("generator_torque", generator_torque);
    archive("tip_deflections", tips)("root_moments", roots)("tower_top_deflection", tower_top);
    archive("tower_base_moment", tower_base_moment)("tower_top_acceleration", top_acceleration);
    archive("nodding_acceleration", nodding);
  }
};

struct StructureTraits {
  double longest_step = infinity;  // s
  double inertia = 0;              // kg m^2: of all that turns, at the rotor's side of the gearbox
  double blade_mass = 0;           // kg
  double gear_ratio = 1;
  bool gear_ratio_known = true;
  double gearbox_efficiency = 1;
  double tip_limit = infinity;       // m: the deflection beyond which the model does not hold
  bool exact = false;                // whether its blades may bend without limit, and it gives Response::cuts
  bool settles = false;              // whether a run starts with `settle`
  double core_seconds_per_step = 0;  // an estimate
  // Hz, by names such as "blade_flap_1": of each part alone, at rest and without weight
  std::vector<std::pair<std::string, double>> frequencies{};
  std::vector<std::string> warnings{};
  std::vector<double> tower_strips{};  // m above the foot: the middles of the pieces that take the tower's drag
};

// The dynamics of a turbine's blades, tower and drivetrain.
class Structure : public Stateful {
 public:
  static constexpr const char* kind = "structure";

  // If it is not, and the speed is given, nothing else is called.
  [[nodiscard]] virtual bool flexible() const = 0;
  // Called once, first, with what the turbine's file gives. Throws KeyError, with a key of this module.
  virtual StructureTraits attach(const Skeleton& skeleton, const Mechanics& mechanics) = 0;
  // From a time (s) by a step, which may be 0. The drive, the loads and the response are those of its middle.
  // May throw Diverged.
  virtual void advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) = 0;
  virtual void place(const Drive& drive, Posture& posture) const = 0;

  // Goes to the static equilibrium at the drive's azimuth and speed, with the rates at which the turning changes that.
  // `update` is called before each iteration, to refit the loads to where the structure then is. Returns false, and
  // is undeflected, if it finds none.
  virtual bool settle(const Drive& /*drive*/, const AirLoads& /*loads*/, const std::function<void()>& /*update*/) {
    return false;
  }
  // Of small motions about the equilibrium that `settle` has found: the lowest, and any that are unstable.
  virtual std::vector<CoupledMode> modes(const Drive& /*drive*/, const LinearAirLoads& /*loads*/) { return {}; }
  // For a message: what has vibrated most of late, or nothing.
  [[nodiscard]] virtual std::string strongest_vibration() const { return ""; }
  // Another with the same keys, before `attach`; null if there cannot be one.
  [[nodiscard]] virtual std::unique_ptr<Structure> copy() const { return nullptr; }
};

}  // namespace wakeloom
