#include "framework/parameters/module.hpp"
#include "modules/far_field/multilevel.hpp"

namespace wakeloom::modules::far_field {
namespace {

class Fastest final : public FarField {
 public:
  explicit Fastest(const ToleranceParams& params) : multilevel_(params) {}

  [[nodiscard]] double tolerance() const override { return multilevel_.tolerance(); }

  void attach(SumBackend& backend) override {
    pairs_ = backend.pair_sums();
    multilevel_.attach(backend);
  }

  // The choice rests on the sizes and not on a timing, so that a run can be repeated exactly.
  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    // What the tree costs for each source and each target, in pairs: a rough fit to clouds and wakes.
    const auto rank = static_cast<double>(resolution_for(-std::log10(tolerance()), smoothing.filaments()).rank);
    const auto source_count = static_cast<double>(sources.size());
    const auto target_count = static_cast<double>(targets.size());
    if (source_count * target_count < rank * (6 * source_count + 50 * target_count)) {
      pairs_->direct_sum(sources, smoothing, targets, output, result, tolerance());
    } else {
      multilevel_.evaluate(sources, smoothing, targets, output, result);
    }
  }

 private:
  Multilevel multilevel_;
  std::unique_ptr<PairSums> pairs_ = host_sums().pair_sums();
};

}  // namespace

Module fastest() {
  return describe<FarField, Fastest, ToleranceParams>(
      "fastest", "Chooses for each sum: direct while it is small, and then mlmic.");
}

}  // namespace wakeloom::modules::far_field
