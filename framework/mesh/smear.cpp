#include "framework/mesh/smear.hpp"

#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

// Values are zero as far from the faces as the weights reach, so an offset that wraps around a face adds nothing.
WAKELOOM_VECTORISED void convolve_along(const Real* values, Index count, Index stride, std::span<const double> weights,
                                        Real* result) {
  constexpr Index chunk = 2048;  // stays in the first cache while the weights pass
  const auto reach = static_cast<Index>(weights.size() / 2);
  std::fill_n(result, count, Real{0});
  for (Index first = 0; first < count; first += chunk) {
    for (Index step = -reach; step <= reach; ++step) {
      const auto weight = static_cast<Real>(weights[step + reach]);
      const Index shift = step * stride;
      const Index end = std::min({first + chunk, count, count - shift});
#pragma omp simd
      for (Index node = std::max(first, -shift); node < end; ++node) result[node] += weight * values[node + shift];
    }
  }
}

}  // namespace

void smear(const Field& field, std::span<const double> weights, int margin, std::array<Block, 2>& blocks) {
  const auto reach = static_cast<int>(weights.size() / 2);
  const Box box = field.box().grown(reach + margin);
  field.read(box, Quantity::vorticity, blocks[1]);
  blocks[0].reset(box);
  parallel_for(3, [&](std::size_t index) {
    const auto component = static_cast<int>(index);
    for (int axis = 0; axis < 3; ++axis) {
      convolve_along(blocks[1 - axis % 2][component], box.count(), blocks[0].strides()[axis], weights,
                     blocks[axis % 2][component]);
    }
  });
}

std::vector<double> gaussian_weights(double width) {
  const auto reach = static_cast<int>(std::ceil(2.7 * width));
  std::vector<double> weights;
  double sum = 0;
  for (int step = -reach; step <= reach; ++step) sum += weights.emplace_back(std::exp(-square(step / width)));
  for (double& weight : weights) weight /= sum;
  return weights;
}

}  // namespace wakeloom
