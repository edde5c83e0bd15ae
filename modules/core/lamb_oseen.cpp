#include "framework/interfaces/core.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::core {
namespace {

// Lamb (1932): the circulation within rho core radii is 1 - exp(-1.25643 rho^2) of the whole.
class LambOseen final : public VortexCore {
 public:
  [[nodiscard]] double share(double rho_squared) const override { return -std::expm1(-oseen_constant * rho_squared); }
};

}  // namespace

Module lamb_oseen() { return describe<VortexCore, LambOseen>("lamb_oseen", "The Gaussian core of a laminar vortex."); }

}  // namespace wakeloom::modules::core
