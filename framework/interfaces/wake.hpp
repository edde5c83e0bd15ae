#pragma once

#include <optional>
#include <string>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/log.hpp"
#include "framework/core/task_graph.hpp"
#include "framework/filaments/segments.hpp"
#include "framework/interfaces/body.hpp"
#include "framework/interfaces/device.hpp"
#include "framework/interfaces/inflow.hpp"
#include "framework/interfaces/vortex.hpp"
#include "framework/mesh/slabs.hpp"
#include "framework/particles/diagnostics.hpp"

namespace wakeloom {

class Site;

// During a step, `time` is already that of its end. Step 0 has no length and only evaluates the initial state.
struct Clock {
  long step = 0;
  double time = 0;    // s
  double length = 0;  // s

  // The time at a fraction of the step.
  [[nodiscard]] double at(double fraction) const { return time - (1 - fraction) * length; }
};

// A body as a wake sees it. In the task graph its pose is the data "NAME.pose".
struct WakeSource {
  std::string name;
  const BodyTraits* traits;
  const Pose* pose;     // at the clock's time
  double longest_step;  // s, see Body
  ModelTraits model{};
  const std::vector<Vec3>* onset = nullptr;  // m/s, see BladeFlow; part of the same data as the pose

  // For a wake that has no mesh to take forces.
  void refuse_actuator() const {
    if (!model.actuator) return;
    throw KeyError("bodies." + name + ".model",
                   "an actuator puts its forces on a mesh; use the wake particle_mesh, or the model lifting_line");
  }
};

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
  double memory = infinity;        // bytes, that the wake may take on each rank
  // With either, stages run one at a time and in order. Each rank has the whole scene and makes the same calls.
  Ranks* ranks = &Ranks::alone();
  Accelerator* device = nullptr;
  const Site* site = nullptr;  // what the automatic choices follow from; null without bodies

  // Tells the user of a module that has no version for the device, if there is one.
  void runs_on_host(const std::string& key) const {
    if (device == nullptr) return;
    device->record().host_keys.insert(key);
    log->warn("device." + key, key + ": this module has no version for the device, and runs on the host");
  }
};

// Fourier modes of the flow, around an axis or along a periodic one.
struct ModeChoice {
  bool azimuthal = true;
  Vec3 axis;    // a unit vector
  Vec3 centre;  // m
  int highest = 0;
};

// The flow as it is drawn. The fields stay valid until the next step.
struct Snapshot {
  Grid grid;
  const Field* vorticity = nullptr;      // both null for a wake of filaments
  const Field* velocity = nullptr;       // without the inflow; unknown at the nodes that it does not use
  std::vector<Segment> filaments;        // relative to the grid's origin
  const Particles* particles = nullptr;  // of a wake that does not keep them on a mesh
  Slabs* slabs = nullptr;                // if ranks share the fields, which then have no gaps
};

struct WakeSize {
  std::size_t elements = 0;  // particles or filaments
  std::size_t cells = 0;
};

// A guess, made before the run, at the fully grown wake.
struct WakeCost {
  double cells = 0;
  double elements = 0;  // of a wake without cells
  double bytes = 0;
  double core_seconds_per_step = 0;
  double step = infinity;  // s, the stable step that the initial vortices suggest
};

// What a wake knows of the flow away from the blades.
class FlowField {
 public:
  virtual ~FlowField() = default;

  // The induced velocity (m/s) at any point; in a flow with boundaries, at the scene's probes and near its vorticity.
  virtual void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const = 0;

  // May use work space of the wake's own: the data "diagnostics".
  [[nodiscard]] virtual Diagnostics diagnostics() = 0;

  // Why this wake cannot give these modes; empty if it can.
  [[nodiscard]] virtual std::string refuse_modes(const ModeChoice& /*choice*/) const {
    return "modes need a field of vorticity; use the wake particle_mesh or particles";
  }

  // The energy (m^5/s^2) of each, if they are not refused. May use the data "diagnostics".
  [[nodiscard]] virtual std::vector<double> mode_energies(const ModeChoice& /*choice*/) { return {}; }

  // May use the data "diagnostics".
  [[nodiscard]] virtual Snapshot snapshot() = 0;
};

// The vorticity in the flow, and the velocity that it induces.
//
// In the task graph the wake's stages leave it at the clock's time in the data "flow", which all the queries
// read. The newest circulations are the data "circulation": `shed` writes it, and queries read it.
class Wake : public Stateful {
 public:
  static constexpr const char* kind = "wake";

  // Called once, first. Allocates nothing large. Throws KeyError if the wake cannot serve this scene.
  virtual void attach(const Scene& scene) = 0;

  // Throws KeyError if a run of this duration (s) cannot fit in the scene's memory.
  [[nodiscard]] virtual WakeCost cost(double duration) const = 0;

  virtual void add_stages(TaskGraph& graph) = 0;

  // The longest sound next step (s); infinite if the wake sets no limit.
  [[nodiscard]] virtual double stable_step() const = 0;

  // Whether the induction holds that of the vorticity which a changing circulation sheds.
  [[nodiscard]] virtual bool sheds() const { return true; }

  // May be called for several bodies at once.
  virtual void induction(std::size_t body, Induction& induction) = 0;

  // Fixes this step's circulation and forces of a body.
  virtual void shed(std::size_t body, const Loading& loading) = 0;

  // After a restoring, the flow field need not be valid until the next step.
  void keep(Archive& archive) override = 0;

  // How far (m) a body's full-grown wake reaches behind it.
  [[nodiscard]] virtual double reach(std::size_t /*body*/) const { return infinity; }

  // For a run that has diverged: where (m) the flow is wildest, and the keys that would calm it.
  [[nodiscard]] virtual std::optional<Vec3> hot_spot() const { return std::nullopt; }
  [[nodiscard]] virtual std::string remedy() const { return "a shorter time.step"; }

  // Null for a wake that knows only the induction at the blades.
  [[nodiscard]] virtual FlowField* flow_field() { return nullptr; }

  // Entries of its own in the summary.
  [[nodiscard]] virtual std::vector<Figure> figures() const { return {}; }

  // Of all ranks together; asks nothing of the others.
  [[nodiscard]] virtual WakeSize size() const = 0;
  [[nodiscard]] virtual std::vector<std::size_t> cells_per_rank() const { return {}; }

  // Whether it puts the scene's ranks and device to use.
  [[nodiscard]] virtual bool shares_work() const { return false; }
};

}  // namespace wakeloom
