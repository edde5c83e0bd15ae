#pragma once

#include "framework/bodies/bladed.hpp"
#include "registry/run/case_source.hpp"
#include "registry/run/threads.hpp"
#include "registry/stepping/external.hpp"

namespace wakeloom {

// Where a body's platform is at the end of a step. As for the key `platform`, it rolls, pitches and yaws about fixed
// axes, and is then displaced.
struct PlatformMotion {
  Vec3 displacement;           // m
  Vec3 angles;                 // deg
  Vec3 velocity;               // m/s
  Vec3 angular_velocity;       // rad/s
  std::optional<Vec3> centre;  // m, of the turning, at rest; by default the tower's foot
};

// A simulation or a run as Python and C step it. Unlike those two, it checks each argument and the order of the calls,
// and throws InputError. Angles are in degrees, as in the results.
class Stepper {
 public:
  // With options it records, as a Run. Without, it can take steps back.
  Stepper(const Registry& registry, CaseSource source, const RunOptions& options, bool records);
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  ~Stepper() = default;

  // One step in time. Step 0 is taken when it is first needed, so that a platform can be put in its place before.
  void step();
  [[nodiscard]] bool finished() const;
  // s, at the end of the next step
  [[nodiscard]] double next_time();

  [[nodiscard]] std::size_t body_named(const std::string& name) const;
  // These two hold for the end of the next step. `name` is yaw, pitch, speed, torque or power.
  void set(std::size_t body, const std::string& name, double value);
  // A platform that is not moved again stays there, at rest.
  void move(std::size_t body, const PlatformMotion& motion);

  // Of the aerodynamic loads.
  [[nodiscard]] Resultant resultant(std::size_t body, const Vec3& about) const;
  // m/s, with the inflow
  [[nodiscard]] std::vector<Vec3> velocity(std::span<const Vec3> points);

  [[nodiscard]] SavedState save();
  void restore(std::span<const std::byte> saved);

  [[nodiscard]] Simulation& simulation() const { return run_ ? run_->simulation() : *assembled_.simulation; }
  // Throws if it records nothing.
  [[nodiscard]] Run& run();
  [[nodiscard]] const std::string& resolved_case();

 private:
  struct Placement {
    bool moved = false;
    RigidMotion motion{};

    void keep(Archive& archive);
  };

  void start();
  void advance();
  void require_running() const;
  void keep(Archive& archive);
  void carry_bodies();
  [[nodiscard]] bool has_controller(const std::string& body);

  std::shared_ptr<ExternalInputs> external_ = std::make_shared<ExternalInputs>();
  RunThreads threads_;
  std::vector<Placement> platforms_;  // of each body
  std::optional<Run> run_;
  Assembled assembled_;  // if there is no run
  std::string resolved_case_;
  std::optional<Config> resolved_bodies_;
  bool started_;
  bool has_flow_ = false;  // a restored wake has no flow field until its next step
  bool broken_ = false;    // by a step or a restoring that failed halfway
};

// Throws InputError unless they are finite, and near enough for single precision to count cells to them.
void check_points(std::span<const Vec3> points);

}  // namespace wakeloom
