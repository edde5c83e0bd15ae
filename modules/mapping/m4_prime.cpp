#include "framework/interfaces/mapping.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::mapping {
namespace {

// At a distance of x cells the weight is 1 - 5x^2/2 + 3x^3/2 below 1, and (2 - x)^2 (1 - x) / 2 below 2.
class M4Prime final : public Mapping {
 public:
  [[nodiscard]] Weights weights() const override {
    return {4, {{{0, -0.5, 1, -0.5}, {1, 0, -2.5, 1.5}, {0, 0.5, 2, -1.5}, {0, 0, -0.5, 0.5}}}};
  }
  [[nodiscard]] int highest_moment() const override { return 2; }
};

}  // namespace

Module m4_prime() {
  return describe<Mapping, M4Prime>("m4_prime", "Monaghan's (1985) third-order interpolation, on four nodes.");
}

}  // namespace wakeloom::modules::mapping
