#include "framework/interfaces/core.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::core {
namespace {

// Vatistas et al. (1991): the circulation within rho core radii is rho^2 / (1 + rho^2n)^(1/n) of the whole, as in
// Ramos-García et al. (2017, eq. 2). Here n = 2.
class Vatistas final : public VortexCore {
 public:
  [[nodiscard]] double share(double rho_squared) const override { return rho_squared / std::hypot(1.0, rho_squared); }
};

}  // namespace

Module vatistas() {
  return describe<VortexCore, Vatistas>("vatistas", "Vatistas's core with n = 2, close to measured tip vortices.");
}

}  // namespace wakeloom::modules::core
