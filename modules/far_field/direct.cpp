#include "framework/backend/sum_backend.hpp"
#include "framework/interfaces/far_field.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::far_field {
namespace {

class Direct final : public FarField {
 public:
  [[nodiscard]] double tolerance() const override { return 0; }

  void attach(SumBackend& backend) override { pairs_ = backend.pair_sums(); }

  [[nodiscard]] Cost cost(const SumSize& size) const override {
    return {.core_seconds = (size.smoothing > 0 ? 5e-10 : 4e-10) * size.sources * size.targets};
  }

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    pairs_->direct_sum(sources, smoothing, targets, output, result, 0);
  }

 private:
  std::unique_ptr<PairSums> pairs_ = host_sums().pair_sums();
};

}  // namespace

Module direct() {
  return describe<FarField, Direct>("direct", "Every pair: exact, at a cost of sources times targets.");
}

}  // namespace wakeloom::modules::far_field
