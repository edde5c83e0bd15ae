#include "framework/interfaces/core.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::core {
namespace {

// Scully (1975): the circulation within rho core radii is rho^2 / (1 + rho^2) of the whole.
class Scully final : public VortexCore {
 public:
  [[nodiscard]] double share(double rho_squared) const override { return rho_squared / (1 + rho_squared); }
};

}  // namespace

Module scully() {
  return describe<VortexCore, Scully>("scully", "The softest core. It reaches far, which slows the fast sums.");
}

}  // namespace wakeloom::modules::core
