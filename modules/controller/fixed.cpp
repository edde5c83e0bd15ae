#include "framework/interfaces/controller.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::controller {
namespace {

class Fixed final : public Controller {
 public:
  [[nodiscard]] std::optional<ControllerTraits> traits() const override { return std::nullopt; }
  void start(const Plant& /*plant*/, const Sensors& /*sensors*/, Demands& /*demands*/) override {}
  void update(const Sensors& /*sensors*/, Demands& /*demands*/) override {}
};

}  // namespace

Module fixed() { return describe<Controller, Fixed>("fixed", "The speed and pitch are those of the rotor's keys."); }

}  // namespace wakeloom::modules::controller
