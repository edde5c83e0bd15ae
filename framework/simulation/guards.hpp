#pragma once

#include <deque>
#include "framework/interfaces/analysis.hpp"
#include "framework/simulation/settling.hpp"

namespace wakeloom {

// What keeps a wrong answer from passing for a right one. Warnings go to the log.

// Before the first step.
void warn_of_coarseness(const Scene& scene, const Wake& wake);

// After a body's loads have been found. Throws Diverged if they are not finite, or have run away.
void check_loads(const BodyState& state);
void warn_outside_polars(const BodyState& state, Log& log);

// After the last step. `steady` says that nothing but the wake changes the loads.
void warn_if_unsettled(const std::deque<BodyState>& bodies, const Settling& settling, bool steady, double time,
                       Log& log);

}  // namespace wakeloom
