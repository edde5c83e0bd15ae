#include "framework/fields/block.hpp"

#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

WAKELOOM_VECTORISED double largest_in(const Real* values, const Box& whole, const Box& part) {
  constexpr int lanes = 16;
  std::array<Real, lanes> largest{};
  std::array<Real, lanes> poison{};  // turns NaN if any value is not finite
  for (int z = part.low[2]; z < part.high[2]; ++z) {
    for (int y = part.low[1]; y < part.high[1]; ++y) {
      for (int x = part.low[0]; x < part.high[0]; x += lanes) {
        const Real* row = values + whole.offset({x, y, z});
        const int count = std::min(lanes, part.high[0] - x);
#pragma omp simd
        for (int lane = 0; lane < count; ++lane) {
          largest[lane] = row[lane] > largest[lane] ? row[lane] : largest[lane];
          poison[lane] += 0 * row[lane];
        }
      }
    }
  }
  double result = *std::ranges::max_element(largest);
  for (const Real value : poison) result += value;
  return result;
}

}  // namespace

double Block::largest(int component, int layers) const {
  return largest_in((*this)[component], box_, box_.grown(-layers));
}

}  // namespace wakeloom
