#pragma once

#include <deque>
#include "framework/bodies/site.hpp"
#include "framework/interfaces/analysis.hpp"
#include "framework/simulation/settling.hpp"

namespace wakeloom {

// What keeps a wrong answer from passing for a right one. Warnings go to the log.

// Before the first step.
void warn_of_coarseness(const Scene& scene, const Wake& wake);

// No change to the numerical methods helps against this.
class HitGround : public Diverged {
 public:
  using Diverged::Diverged;
};

// After a body has been placed. The ground's z is in m.
void check_clearance(const BodyState& state, std::optional<double> ground);

// After a body's loads have been found. Throws Diverged if they are not finite, or have run away from the fastest speed
// (m/s) that the bodies and the initial vortices give the scene.
void check_loads(const BodyState& state, double scene_speed);
void warn_outside_polars(const BodyState& state, Log& log);

// Loads that change by less count as settled.
inline constexpr double settled_share = 0.02;

// After the last step: in steady conditions, and in changing ones that have lasted so long (s).
void warn_if_still_changing(const Settling::Change& change, Log& log);
void warn_if_wake_is_young(const Site& site, double duration, Log& log);

}  // namespace wakeloom
