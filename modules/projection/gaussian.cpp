#include <cmath>
#include <numeric>

#include "framework/core/numbers.hpp"
#include "framework/interfaces/projection.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::projection {
namespace {

class Gaussian final : public Projection {
 public:
  // Cut off where it has fallen below a thousandth.
  [[nodiscard]] std::vector<double> weights(double width) const override {
    const auto reach = static_cast<int>(std::ceil(2.7 * width));
    std::vector<double> weights;
    for (int step = -reach; step <= reach; ++step) weights.push_back(std::exp(-square(step / width)));
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight /= sum;
    return weights;
  }
};

}  // namespace

Module gaussian() {
  return describe<Projection, Gaussian>("gaussian",
                                        "The isotropic kernel exp(-r^2 / epsilon^2) (Sørensen and Shen 2002).");
}

}  // namespace wakeloom::modules::projection
