#include "framework/interfaces/mapping.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::mapping {
namespace {

// At a distance of x cells the weight is -(x - 1)(25x^4 - 38x^3 - 3x^2 + 12x + 12) / 12 below 1,
// (x - 1)(x - 2)(25x^3 - 114x^2 + 153x - 48) / 24 below 2, and -(x - 2)(x - 3)^3 (5x - 8) / 24 below 3.
class M6Star final : public Mapping {
 public:
  [[nodiscard]] Weights weights() const override {
    Weights weights{6,
                    {{{0, 2, -1, -9, 13, -5},
                      {0, -16, 16, 39, -64, 25},
                      {24, 0, -30, -70, 126, -50},
                      {0, 16, 16, 66, -124, 50},
                      {0, -2, -1, -33, 61, -25},
                      {0, 0, 0, 7, -12, 5}}}};
    for (auto& polynomial : weights.polynomial) {
      for (double& coefficient : polynomial) coefficient /= 24;
    }
    return weights;
  }
  [[nodiscard]] int highest_moment() const override { return 4; }
};

}  // namespace

Module m6_star() {
  return describe<Mapping, M6Star>("m6_star", "Fifth-order interpolation, on six nodes (van Rees et al. 2011).");
}

}  // namespace wakeloom::modules::mapping
