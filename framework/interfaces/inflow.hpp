#pragma once

#include <span>

#include <optional>
#include "framework/core/archive.hpp"
#include "framework/core/log.hpp"
#include "framework/core/vec3.hpp"
#include "framework/fields/block.hpp"

namespace wakeloom {

// Where an inflow blows, from which its automatic keys follow.
struct InflowSite {
  Vec3 centre;                   // m, of the reference body, or the first vortex
  double diameter = 0;           // m, likewise
  std::optional<double> ground;  // m, the case's

  Log* log = nullptr;
  std::optional<Vec3> foot{};  // m, of the reference body's tower
};

// The times (s) of a table that a wind follows.
struct TableSpan {
  double last_change = 0;
  double last_row = 0;
};

// The flow that there would be without bodies or vortices.
class Inflow : public Stateful {
 public:
  static constexpr const char* kind = "inflow";

  // Called once, first. Throws KeyError, with a key of this module.
  virtual void attach(const InflowSite& /*site*/) {}

  // m/s. Called from many threads at once.
  virtual void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const = 0;

  // The velocity (m/s, in the case's axes) at the nodes of the block's box, without the scales that the grid cannot
  // hold. Called from many threads at once.
  virtual void resolved_velocity(const Grid& grid, double time, Block& block) const;

  // `velocity` without turbulence: the flow whose shear has vorticity that a wake displaces and tilts.
  virtual void background(std::span<const Vec3> points, double time, std::span<Vec3> result) const {
    velocity(points, time, result);
  }

  // The time average (m/s), on which the automatic choices are based.
  [[nodiscard]] virtual Vec3 mean(const Vec3& point) const = 0;

  // True if the velocity is the same everywhere and always.
  [[nodiscard]] virtual bool uniform() const = 0;

  // True if it is the same always.
  [[nodiscard]] virtual bool steady() const { return uniform(); }

  // True if it has no vertical velocity on the site's ground. That of any other inflow is faded out near the ground.
  [[nodiscard]] virtual bool follows_ground() const { return false; }

  // If it follows a table, and is steady after that table's last change.
  [[nodiscard]] virtual std::optional<TableSpan> table() const { return std::nullopt; }

  // Whether it has eddies, and does not only change everywhere at once.
  [[nodiscard]] bool turbulent() const { return !steady() && !table(); }

  // The memory that it holds.
  [[nodiscard]] virtual double bytes() const { return 0; }
};

}  // namespace wakeloom
