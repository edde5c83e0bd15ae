#include "framework/interfaces/projection.hpp"
#include "framework/mesh/smear.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::projection {
namespace {

class Gaussian final : public Projection {
 public:
  [[nodiscard]] std::vector<double> weights(double width) const override { return gaussian_weights(width); }
};

}  // namespace

Module gaussian() {
  return describe<Projection, Gaussian>("gaussian",
                                        "The isotropic kernel exp(-r^2 / epsilon^2) (Sørensen and Shen 2002).");
}

}  // namespace wakeloom::modules::projection
