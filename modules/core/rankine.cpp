#include <algorithm>

#include "framework/interfaces/core.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::core {
namespace {

// Rankine (1858): the circulation within rho core radii is min(1, rho^2) of the whole.
class Rankine final : public VortexCore {
 public:
  [[nodiscard]] double share(double rho_squared) const override { return std::min(1.0, rho_squared); }
};

}  // namespace

Module rankine() { return describe<VortexCore, Rankine>("rankine", "A core that turns as a solid body."); }

}  // namespace wakeloom::modules::core
