#include "framework/interfaces/mapping.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::mapping {
namespace {

// At a distance of x cells the weight is 3/4 - x^2 below 1/2, and (3/2 - x)^2 / 2 below 3/2.
class M3 final : public Mapping {
 public:
  [[nodiscard]] Weights weights() const override { return {3, {{{0.5, -1, 0.5}, {0.5, 1, -1}, {0, 0, 0.5}}}}; }
  [[nodiscard]] int highest_moment() const override { return 1; }
};

}  // namespace

Module m3() {
  return describe<Mapping, M3>("m3",
                               "The quadratic B-spline, on three nodes: smooth, but each remeshing diffuses the wake.");
}

}  // namespace wakeloom::modules::mapping
