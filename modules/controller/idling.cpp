#include "framework/interfaces/controller.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::controller {
namespace {

class Idling final : public Controller {
 public:
  // A rated speed of 0 leaves the step to the wind, and lets the rotor start from rest.
  [[nodiscard]] std::optional<ControllerTraits> traits() const override {
    return ControllerTraits{.interval = 0.05, .actuator_frequency = 1, .rated_speed = 0, .senses_wind = false};
  }
  void start(const Plant& /*plant*/, const Sensors& /*sensors*/, Demands& /*demands*/) override {}
  void update(const Sensors& /*sensors*/, Demands& /*demands*/) override {}
};

}  // namespace

Module idling() {
  return describe<Controller, Idling>("idling", "The rotor turns freely at the pitch of its key, with no generator.");
}

}  // namespace wakeloom::modules::controller
