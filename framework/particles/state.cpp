#include "framework/particles/state.hpp"

#include <algorithm>
#include <array>

#include "framework/core/parallel.hpp"
#include "framework/core/vectorised.hpp"

namespace wakeloom {
namespace {

constexpr std::size_t chunk = 2048;

WAKELOOM_VECTORISED void combine_chunk(State& state, Register target, std::initializer_list<Term> terms,
                                       std::size_t first) {
  const std::size_t count = std::min(chunk, state.size() - first);
  std::array<Real, chunk> sum{};
  for (const Term& term : terms) {
    const auto factor = static_cast<Real>(term.factor);
    const Real* source = state[term.source] + first;
    for (std::size_t index = 0; index < count; ++index) sum[index] += factor * source[index];
  }
  std::copy_n(sum.begin(), count, state[target] + first);
}

}  // namespace

void State::combine(Register target, std::initializer_list<Term> terms) {
  parallel_for((size() + chunk - 1) / chunk,
               [&](std::size_t index) { combine_chunk(*this, target, terms, index * chunk); });
}

}  // namespace wakeloom
