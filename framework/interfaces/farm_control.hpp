#pragma once

#include <span>

#include "framework/core/signal.hpp"
#include "framework/interfaces/analysis.hpp"
#include "framework/interfaces/farm_turbine.hpp"

namespace wakeloom {

// A turbine as its farm's control sees it.
struct FarmMember {
  const BodyState* state = nullptr;  // as of the last step
  Vec3 foot;                         // m
  Vec3 wind;                         // m/s, level: the undisturbed wind at the hub, as its yaw control averages it
  bool waked = false;                // whether it stands in another's wake, in the mean wind
  bool wakes_another = false;
};

struct FarmControlTraits {
  bool steers = true;              // at all
  bool limits_power = false;       // which not every turbine can
  double longest_step = infinity;  // s
  std::vector<Signal> changes{};   // in time, if it knows them. The run's end and its averages allow for them.
};

// Gives each turbine of a farm its set-points.
class FarmControl : public Stateful {
 public:
  static constexpr const char* kind = "farm_control";

  // Called once, first. The states have their names and bodies, and no loads yet. Throws KeyError.
  virtual FarmControlTraits attach(std::span<const FarmMember> turbines) = 0;

  // Before each step, for the time (s) of its end, and once for the start. The set-points come in at their defaults.
  virtual void update(double time, std::span<const FarmMember> turbines, std::span<SetPoints> set_points) = 0;
};

}  // namespace wakeloom
