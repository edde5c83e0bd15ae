#include "framework/interfaces/farm_control.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::farm_control {
namespace {

class Greedy final : public FarmControl {
 public:
  FarmControlTraits attach(std::span<const FarmMember> /*turbines*/) override { return {.steers = false}; }
  void update(double /*time*/, std::span<const FarmMember> /*turbines*/, std::span<SetPoints> /*set_points*/) override {
  }
};

}  // namespace

Module none() { return describe<FarmControl, Greedy>("none", "Each turbine faces the wind, and takes what it can."); }

}  // namespace wakeloom::modules::farm_control
