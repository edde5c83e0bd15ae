#pragma once

#include "framework/interfaces/analysis.hpp"

// What other bodies' wakes add to the wind that a turbine measures. A flow field cannot tell whose vorticity is whose,
// so it is read a diameter upwind of the hub, where the turbine's own induction is a tenth of that at its disc, and
// that rest is taken off by theory.
namespace wakeloom {

// The places (m) where it will be read: one for each 10 degrees that the wind turns through before `end` (s). None for
// a body that is alone, or measures no wind.
std::vector<Vec3> wind_sensor_points(const BodyState& state, const std::deque<BodyState>& bodies, const Inflow& inflow,
                                     double end);

// Tells the body, from the one of those points that is upwind now; unless there are none, or no flow field. `ground` is
// its z (m).
void sense_wakes(const BodyState& state, std::span<const Vec3> points, const FlowField* flow, const Inflow& inflow,
                 std::optional<double> ground, double time);

// By how much (m/s) a rotor slows the wind so far (m) ahead of it, where that wind is found: on its axis, or on average
// over a disc like its own.
double own_induction(const BodyState& state, double distance, double wind, std::optional<double> ground,
                     bool over_disc);

}  // namespace wakeloom
