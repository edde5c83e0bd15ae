#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <array>
#include "framework/blades/pose.hpp"
#include "framework/blades/skin.hpp"
#include "framework/filaments/induction.hpp"
#include "framework/interfaces/sections.hpp"

namespace wakeloom {

struct Fluid {
  double density = 0;              // kg/m^3
  double kinematic_viscosity = 0;  // m^2/s
};

struct SectionLoad {
  double circulation = 0;      // m^2/s, positive about the section's spanwise axis
  double angle_of_attack = 0;  // rad
  double lift_coefficient = 0;
  double drag_coefficient = 0;
  Vec3 force;  // N/m
  double moment_coefficient = 0;
  double moment = 0;  // N m/m, about the quarter chord, positive nose up

  void keep(Archive& archive) {
    archive("circulation", circulation)("angle_of_attack", angle_of_attack);
    archive("lift_coefficient", lift_coefficient)("drag_coefficient", drag_coefficient)("force", force);
    archive("moment_coefficient", moment_coefficient)("moment", moment);
  }
};

// What a section remembers of earlier steps.
struct SectionMemory {
  std::array<double, 10> shed{};  // m^2/s: the circulation shed so far, fading at ten rates
  double crossing = 0;            // m/s, of the onset flow through the middle of the chord
  double pitch_rate = 0;          // rad/s
  DynamicStall::State stall{};

  void keep(Archive& archive) {
    archive("shed_circulation", shed)("normal_velocity", crossing)("pitch_rate", pitch_rate);
    archive("dynamic_stall", stall);
  }
};

struct Loading {
  std::vector<SectionLoad> sections;
  std::vector<double> rings;  // m^2/s, the circulation of each ring of the surface; the last row's is the sections'
  std::vector<SectionMemory> memories{};  // of each section, if the model has any; none before its first step

  void keep(Archive& archive) { archive("sections", sections)("ring_circulation", rings)("unsteady", memories); }
};

// All that a body's blades meet in one step.
struct BladeFlow {
  const Pose& pose;
  std::span<const Vec3> onset;  // m/s: at each point of the surface, the inflow less the point's own motion
  const Induction& induction;
  Fluid fluid;
  double step;            // s since the last loads
  bool shed_wake = true;  // whether the induction holds that of the vorticity which a changing circulation sheds
};

class Coupling;
struct CouplingSite;

// The diameters that the wind may travel in a step of the wake, if the loads are spread around a rotor.
inline constexpr double disc_travel = 0.4;

struct ModelTraits {
  bool follows_polars = true;  // each section's loads are those of its polar, in the flow at its control point
  // Makes the coupling of a model that enters the flow as a body force. Empty for one that enters as bound vortex
  // rings.
  std::function<std::unique_ptr<Coupling>(const CouplingSite&)> body_force{};
  bool azimuthal_average = false;  // the loads are spread around the rotor, so a step need not resolve blade passages
  bool uses_polars = true;         // at all
  bool needs_outlines = false;     // of the airfoils
};

// What a model takes beside the wake.
struct ModelCost {
  double bytes = 0;
  double core_seconds = 0;  // once
  double core_seconds_per_step = 0;
};

// Turns the flow at a body's blades into circulation and forces.
class LiftingBody : public Stateful {
 public:
  static constexpr const char* kind = "lifting_body";

  [[nodiscard]] virtual ModelTraits traits() const { return {}; }

  // Throws KeyError, with a key of the model or none, if it cannot serve these blades in this mean wind (m/s).
  virtual void check(const Pose& /*pose*/, const Vec3& /*wind*/) const {}
  // Called once, after `check`, with the pose at the start. Allocates nothing large.
  virtual ModelCost attach(const Pose& /*pose*/) { return {}; }

  virtual void lay_surface(Pose& pose) const { lay_lifting_lines(pose); }

  // `loading` comes in as the last step left it. Returns false if the circulation did not converge; `loading` then
  // holds the best attempt.
  virtual bool solve(const BladeFlow& flow, Loading& loading) = 0;

  // Of each blade, as of the last `solve`; none if the model does not resolve the surface.
  [[nodiscard]] virtual std::vector<Skin> skins(const Pose& /*pose*/) const { return {}; }
};

}  // namespace wakeloom
