#include "framework/interfaces/mapping.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::mapping {
namespace {

class M2 final : public Mapping {
 public:
  [[nodiscard]] Weights weights() const override { return {2, {{{1, -1}, {0, 1}}}}; }
  [[nodiscard]] int highest_moment() const override { return 1; }
};

}  // namespace

Module m2() {
  return describe<Mapping, M2>("m2", "Linear, on two nodes: cheap, but each remeshing diffuses the wake.");
}

}  // namespace wakeloom::modules::mapping
