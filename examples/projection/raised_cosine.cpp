// An actuator's projection as a plugin: cos^2(pi x / 2a) for |x| < a, along each axis.
//
// With a = 2 cells this is the discrete delta function of Peskin's immersed boundary method. It has the Gaussian's
// variance and no tail: it ends at about 2 epsilon, where the Gaussian is cut off at 2.7.
#include <numeric>

#include "framework/interfaces/projection.hpp"
#include "framework/parameters/plugin.hpp"

namespace {

using namespace wakeloom;

// `half_width` is a, in cells.
std::vector<double> raised_cosine(double half_width) {
  const int reach = static_cast<int>(std::ceil(half_width)) - 1;
  std::vector<double> weights;
  for (int node = -reach; node <= reach; ++node) weights.push_back(square(std::cos(pi * node / (2 * half_width))));
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

double variance(const std::vector<double>& weights) {
  double node = (1 - static_cast<double>(weights.size())) / 2;
  double sum = 0;
  for (const double weight : weights) sum += weight * square(node++);
  return sum;
}

class RaisedCosine final : public Projection {
 public:
  // The contract fixes the variance on the nodes, which grows with a. Bisection finds that a.
  [[nodiscard]] std::vector<double> weights(double width) const override {
    double narrow = width;
    double wide = 3 * width;
    while (wide - narrow > 1e-9) {
      const double middle = (narrow + wide) / 2;
      (variance(raised_cosine(middle)) < square(width) / 2 ? narrow : wide) = middle;
    }
    return raised_cosine(narrow);
  }
};

}  // namespace

WAKELOOM_PLUGIN(describe<Projection, RaisedCosine>("raised_cosine", "A kernel without a tail."));
