#pragma once

#include <optional>
#include <string>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/log.hpp"
#include "framework/core/task_graph.hpp"
#include "framework/interfaces/body.hpp"
#include "framework/interfaces/flow_field.hpp"
#include "framework/interfaces/inflow.hpp"
#include "framework/interfaces/vortex.hpp"

namespace wakeloom {

class Backend;
class Site;

// During a step, `time` is already that of its end. Step 0 has no length and only evaluates the initial state.
struct Clock {
  long step = 0;
  double time = 0;    // s
  double length = 0;  // s

  // The time at a fraction of the step.
  [[nodiscard]] double at(double fraction) const { return time - (1 - fraction) * length; }

  void keep(Archive& archive) { archive("step", step)("time", time)("step_length", length); }
};

// A body as a wake sees it.
struct WakeSource {
  std::string name;
  const BodyTraits* traits;
  const Pose* pose;     // at the clock's time
  double longest_step;  // s, see Body
  ModelTraits model{};
  const std::vector<Vec3>* onset = nullptr;               // m/s, see BladeFlow
  const StageData* pose_data = nullptr;                   // covers the onset flow too
  std::function<std::vector<DragStrip>()> drag_strips{};  // at the clock's time; empty if the body has none
};

// The data that a wake's stages share with those of the bodies and the outputs.
struct StepData {
  StageData flow{"flow"};                // the wake at the clock's time; its stages write it, and all queries read it
  StageData circulation{"circulation"};  // the newest; `Wake::shed` writes it, and all queries read it
  StageData diagnostics{"diagnostics"};  // the work space of a FlowField
};

// Whether turbines start in a flow at rest, or with the wakes of momentum theory.
enum class Start : std::uint8_t { rest, prescribed, prescribed_if_quick };

// What a wake is attached to. All of it outlives the wake's use.
struct Scene {
  Fluid fluid;
  const Inflow* inflow = nullptr;
  std::vector<WakeSource> bodies;
  std::vector<const Vortex*> vortices;
  const Clock* clock = nullptr;
  Log* log = nullptr;
  double step = 0;                 // s: the time step if it is fixed, and otherwise the longest that the bodies allow
  std::vector<Vec3> probes{};      // m, where the velocity will be asked for
  std::optional<double> ground{};  // m, its z
  double memory = infinity;        // bytes, that the wake may take in each process
  Backend* backend = nullptr;      // carries out bulk operations; a wake that asks it for none is host code
  const Site* site = nullptr;      // what the automatic choices follow from; null without bodies
  const StepData* data = nullptr;
  std::optional<double> roughness{};  // m, of the ground; none if it follows from the inflow
  // Sets of points that fill the box around them, so that a mesh is the cheapest way to serve them.
  std::vector<std::vector<Vec3>> volumes{};
  std::vector<Vec3> fine_probes{};  // those probes at which the wake should have its finest cells
  bool wants_modes = false;         // Fourier modes of the flow
  Start start = Start::rest;
  bool steady = false;  // whether the wind and the bodies' settings never change
  bool farm = false;    // whether it has one, which is resolved more coarsely
  // s: the longest step that the wake may take by itself, while the bodies take several.
  double wake_step = 0;

  // Whether the loads of all its bodies are spread around rotors.
  [[nodiscard]] bool only_discs() const {
    return !bodies.empty() &&
           std::ranges::all_of(bodies, [](const WakeSource& body) { return body.model.azimuthal_average; });
  }
};

struct WakeTraits {
  bool sheds = true;                           // the induction includes that of the vorticity that blades shed
  bool takes_body_forces = false;              // and not only bound vortex rings
  const char* remedy = "a shorter time.step";  // for a run that has diverged
  bool diffuses = false;                       // so that it can feel a stress on the ground
  bool takes_prescribed_start = false;
  bool turnable = false;  // it is cheapest with the wind along x, and none of its keys refers to the axes
};

struct WakeSize {
  std::size_t elements = 0;  // particles or filaments
  std::size_t cells = 0;

  void keep(Archive& archive) { archive("elements", elements)("cells", cells); }
};

// For the results.
struct WakeStatus {
  WakeSize size{};                // of all ranks together
  std::vector<WakeSize> parts{};  // of each rank, if they share the wake
  std::vector<Metric> metrics{};  // entries of its own in the summary
};

// An estimate, made before the run, of the fully grown wake.
struct WakeCost {
  double cells = 0;
  double elements = 0;  // of a wake without cells
  double bytes = 0;
  double core_seconds_per_step = 0;
  double step = infinity;  // s, the stable step that the initial vortices suggest
};

// The vorticity in the flow, and the velocity that it induces.
class Wake : public Stateful {
 public:
  static constexpr const char* kind = "wake";

  [[nodiscard]] virtual WakeTraits traits() const { return {}; }

  // Called once, before any of the following. Allocates nothing large. Throws KeyError if it cannot serve this scene.
  virtual void attach(const Scene& scene) = 0;

  // Throws KeyError if a run of this duration (s) cannot fit in the scene's memory.
  [[nodiscard]] virtual WakeCost cost(double duration) const = 0;

  // How far (m) a body's fully grown wake reaches behind it.
  [[nodiscard]] virtual double reach(std::size_t /*body*/) const { return infinity; }

  // The time (s) by which a quick start has replaced all of the prescribed wake. None if the wake starts otherwise.
  [[nodiscard]] virtual std::optional<double> quick_start() const { return std::nullopt; }

  // The stages read the bodies' poses, and leave `StepData::flow` at the clock's time.
  virtual void add_stages(TaskGraph& graph) = 0;

  // The longest stable next step (s); infinite if the wake sets no limit.
  [[nodiscard]] virtual double stable_step() const = 0;

  // May be called for several bodies at once.
  virtual void induction(std::size_t body, Induction& induction) = 0;

  // Fixes this step's circulation and forces of a body.
  virtual void shed(std::size_t body, const Loading& loading) = 0;

  // After a restoring, the flow field need not be valid until the next step.
  void keep(Archive& archive) override = 0;

  // Null for a wake that knows only the induction at the blades.
  [[nodiscard]] virtual const FlowField* flow_field() const { return nullptr; }

  // Makes no exchange with other ranks.
  [[nodiscard]] virtual WakeStatus status() const { return {}; }
};

}  // namespace wakeloom
