#include "framework/interfaces/core.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::core {
namespace {

class Scully final : public VortexCore {
 public:
  [[nodiscard]] double share(double rho_squared) const override { return rho_squared / (1 + rho_squared); }
};

}  // namespace

Module scully() {
  return describe<VortexCore, Scully>("scully", "The softest core. It reaches far, which slows the fast sums.");
}

}  // namespace wakeloom::modules::core
