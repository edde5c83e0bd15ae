#include <algorithm>

#include "framework/interfaces/core.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::core {
namespace {

class Rankine final : public VortexCore {
 public:
  [[nodiscard]] double share(double rho_squared) const override { return std::min(1.0, rho_squared); }
};

}  // namespace

Module rankine() { return describe<VortexCore, Rankine>("rankine", "A core that turns as a solid body."); }

}  // namespace wakeloom::modules::core
