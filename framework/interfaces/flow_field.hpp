#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "framework/fields/field.hpp"
#include "framework/filaments/segments.hpp"
#include "framework/particles/diagnostics.hpp"

namespace wakeloom {

class NestedFields;
class Slabs;

// Fourier modes of the flow, around an axis or along a periodic one.
struct ModeChoice {
  bool azimuthal = true;
  Vec3 axis;    // a unit vector
  Vec3 centre;  // m
  int highest = 0;
};

// The flow as it is drawn. The fields have their components along the grid's axes, and stay valid until the next step.
struct Snapshot {
  Grid grid;
  const Field* vorticity = nullptr;              // both null for a wake of filaments, and for nested levels
  const Field* velocity = nullptr;               // without the inflow; unknown at the nodes that it does not use
  std::vector<Segment> filaments;                // relative to the grid's origin
  const Particles* particles = nullptr;          // of a wake that does not keep them on a mesh
  Slabs* slabs = nullptr;                        // if ranks share the fields, which then have no gaps
  std::shared_ptr<const NestedFields> nested{};  // in place of the two fields; a copy, on the first rank
};

// A read-only view of the flow away from the blades, as the last step left it. With several ranks, all make the same
// calls. All but `induced_velocity` use work space of the wake, so their stage writes `StepData::diagnostics`.
class FlowField {
 public:
  virtual ~FlowField() = default;

  // The induced velocity (m/s) at any point; in a flow with boundaries, at the scene's probes and near its vorticity.
  virtual void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const = 0;

  // The vorticity (1/s) at any point, without that of the inflow.
  virtual void vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const = 0;

  [[nodiscard]] virtual Snapshot snapshot() const = 0;
  [[nodiscard]] virtual Diagnostics diagnostics() const = 0;

  // Why this wake cannot give these modes; empty if it can.
  [[nodiscard]] virtual std::string refuse_modes(const ModeChoice& /*choice*/) const {
    return "modes need a field of vorticity; use the wake particle_mesh or particles";
  }

  // The energy (m^5/s^2) of each, if they are not refused.
  [[nodiscard]] virtual std::vector<double> mode_energies(const ModeChoice& /*choice*/) const { return {}; }

  // For a run that has diverged: the position (m) of the strongest element that is still finite.
  [[nodiscard]] virtual std::optional<Vec3> hot_spot() const { return std::nullopt; }
};

}  // namespace wakeloom
