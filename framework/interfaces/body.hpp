#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "framework/core/log.hpp"
#include "framework/interfaces/inflow.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom {

struct BodyTraits {
  bool turns = false;                // as a rotor of any kind, even if it is parked
  bool axial = false;                // it is a rotor whose shaft lies along its wake, and whose sections sweep annuli
  bool bluff = false;                // it is a closed surface that displaces the flow, and sheds no wake of lift
  double diameter = 0;               // m; a wing's span
  SweptVolume volume;                // at the start
  std::optional<double> revolution;  // s, for a body that turns; at its final speed, or its highest if it stops
  std::vector<std::string> warnings;
  std::optional<Vec3> hub{};            // m: where the wind is measured, if not at the volume's centre
  bool steady = true;                   // whether its speed, settings and place never change
  std::vector<std::string> taken{};     // from a turbine's files
  std::vector<std::string> left_out{};  // that they describe
  std::optional<Vec3> foot{};           // m, of its tower's axis
  Vec3 towing{};                        // m/s, at which it is carried away from its place, as in a towing tank
  bool propels = false;                 // whether it speeds the flow up

  [[nodiscard]] Vec3 hub_position() const { return hub.value_or(volume.centre); }
};

// A result under its name in the result files. It has no value where it has no meaning.
struct Metric {
  std::string name;
  std::optional<double> value;
  std::string unit{};
  bool headline = false;   // shown while the run goes on
  bool settles = true;     // whether time.end: converged waits for it
  double most = infinity;  // that physics allows
};

// The undisturbed flow at a body's centre.
struct Ambient {
  Fluid fluid;
  Vec3 wind;  // m/s
};

// Where a body stands. The pointers outlive its use.
struct BodySite {
  std::string name;
  Ambient ambient;
  const Inflow* inflow = nullptr;
  Log* log = nullptr;
};

// A length of a cylinder, such as a tower or a nacelle, of which the flow feels only the drag.
struct DragStrip {
  Vec3 from;  // m
  Vec3 to;
  double diameter = 0;           // m
  double cross_coefficient = 0;  // of drag across its axis, on the diameter times the length
  double axial_coefficient = 0;  // along it, on the area of its end
};

// A set of blades and their motion.
class Body : public Stateful {
 public:
  static constexpr const char* kind = "body";

  [[nodiscard]] virtual const BodyTraits& traits() const = 0;
  [[nodiscard]] virtual LiftingBody& model() = 0;

  // The longest step (s) that resolves the body's motion and the wake that it sheds; infinite if nothing moves.
  [[nodiscard]] virtual double longest_step(const Ambient& ambient) const = 0;

  // The same for the wake alone, if only the body needs shorter ones.
  [[nodiscard]] virtual double longest_wake_step(const Ambient& ambient) const { return longest_step(ambient); }

  // Throws KeyError, with a key of the body, if it cannot work in this flow.
  virtual void check(const Ambient& /*ambient*/) const {}

  // Called once, before the first step. Throws KeyError, with a key of the body.
  virtual void attach(const BodySite& /*site*/) {}

  // For a body that its loads move. Each step, `predict` guesses where it will be at the end (s), for `place`; and
  // `respond` takes it there under the loads that were found in that pose. Both may throw Diverged.
  virtual void predict(double /*time*/) {}
  virtual void respond(double /*time*/, const Pose& /*pose*/, std::span<const Vec3> /*onset*/,
                       std::span<const SectionLoad> /*loads*/) {}

  virtual void place(double time, const Ambient& ambient, Pose& pose) const = 0;

  // Changes the inflow (m/s) at the points of the pose's surface, as a tower does.
  virtual void disturb(const Pose& /*pose*/, std::span<Vec3> /*inflow*/) const {}

  // The parts that leave a wake of their own. Their number and sizes never change.
  [[nodiscard]] virtual std::vector<DragStrip> drag_strips(const Pose& /*pose*/) const { return {}; }

  // Changes the forces that the model has found, as a tip correction does.
  virtual void correct(double /*time*/, const Ambient& /*ambient*/, const Pose& /*pose*/,
                       std::span<SectionLoad> /*loads*/) const {}

  // The columns of the body's loads file after `step` and `time`. The names never change.
  virtual void total_loads(double time, const Ambient& ambient, const Pose& pose, std::span<const SectionLoad> loads,
                           std::vector<Metric>& totals) const = 0;

  // The body's entries in the summary, from totals that may be time averages.
  [[nodiscard]] virtual std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                                      const Ambient& ambient) const = 0;
};

// Throws std::out_of_range, which lists the names, if no figure has this one.
double value_of(const std::vector<Metric>& figures, std::string_view name);

}  // namespace wakeloom
