#include "framework/summation/direct.hpp"

#include "framework/parameters/module.hpp"

namespace wakeloom::modules::far_field {
namespace {

class Direct final : public FarField {
 public:
  [[nodiscard]] double tolerance() const override { return 0; }

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    direct_sum(sources, smoothing, targets, output, result);
  }
};

}  // namespace

Module direct() {
  return describe<FarField, Direct>("direct", "Every pair: exact, at a cost of sources times targets.");
}

}  // namespace wakeloom::modules::far_field
