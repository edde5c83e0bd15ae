#include "framework/core/vectorised.hpp"
#include "modules/inflow/turbulent/layers.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

struct Tap {
  const float* layer;
  float weight;
};

// Four vectors at a time, so that each sum stays in a register through all the bands.
WAKELOOM_VECTORISED void sum_taps(std::span<const Tap> taps, Index count, Real* result) {
  constexpr int vectors = 4;
  constexpr Index group = Index{vectors} * lanes;
  for (Index start = 0; start < count; start += group) {
    std::array<Float8, vectors> sums{};
    for (const Tap& tap : taps) {
#pragma GCC unroll 4
      for (int vector = 0; vector < vectors; ++vector) {
        Float8 values;
        std::memcpy(&values, tap.layer + start + vector * lanes, sizeof(values));
        sums[vector] += tap.weight * values;
      }
    }
    using Real8 = Real __attribute__((vector_size(lanes * sizeof(Real))));
#pragma GCC unroll 4
    for (int vector = 0; vector < vectors; ++vector) {
      const Real8 values = __builtin_convertvector(sums[vector], Real8);
      const Index first = start + vector * lanes;
      if (first + lanes <= count) {
        std::memcpy(result + first, &values, sizeof(values));
      } else {
        for (Index node = first; node < count; ++node) result[node] = values[node - first];
      }
    }
  }
}

}  // namespace

void sample_block(const Bands& bands, const BlockPlace& place, Block& block) {
  const Box& box = block.box();
  if (box.empty()) return;
  thread_local std::vector<Layers> all_layers;
  if (all_layers.size() < bands.size()) all_layers.resize(bands.size());
  for (std::size_t band = 0; band < bands.size(); ++band) {
    all_layers[band].reset(*bands[band], place, box);
    (place.along == Vec3{1, 0, 0} ? fill_aligned : fill_turned)(*bands[band], place, box, all_layers[band]);
  }

  thread_local std::vector<std::array<std::vector<Tap>, 3>> all_taps;  // by height and component
  if (std::ssize(all_taps) < box.size(2)) all_taps.resize(static_cast<std::size_t>(box.size(2)));
  for (int z = 0; z < box.size(2); ++z) {
    auto& taps = all_taps[z];
    for (auto& list : taps) list.clear();
    for (std::size_t band = 0; band < bands.size(); ++band) {
      Layers& layers = all_layers[band];
      const CellPlace height = layers.at_node(z);
      SplineWeights<float> weights{};
      weights.set(height.share);
      const Vec3 ground = ground_factors(*bands[band], place.first.z + z * place.cell_size);
      for (int axis = 0; axis < 3; ++axis) {
        auto layer = static_cast<int>(height.cell);
        for (const float weight : axis == 2 ? std::span<const float>(weights.cubic) : weights.quadratic)
          taps[axis].push_back({layers.layer(axis, layer++), weight});
        if (ground[axis] != 0)
          taps[axis].push_back({layers.layer(axis, Layers::ground), static_cast<float>(ground[axis])});
      }
    }
  }
  // One component at a time, so that the layers in use stay in the first cache.
  const Index plane = block.strides()[2];
  for (int axis = 0; axis < 3; ++axis) {
    for (int z = 0; z < box.size(2); ++z) sum_taps(all_taps[z][axis], plane, block[axis] + z * plane);
  }
}

}  // namespace wakeloom::modules::inflow::turbulence
