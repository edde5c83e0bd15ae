#include "framework/backend/mpi/shared_sum.hpp"

namespace wakeloom {
namespace {

// Wakes list their targets by age or by tile, so a run of them is compact, and a tree does little work for the others.
class DistributedSum final : public FarField {
 public:
  DistributedSum(std::shared_ptr<FarField> inner, Ranks& ranks) : inner_(std::move(inner)), ranks_(ranks) {}

  [[nodiscard]] double tolerance() const override { return inner_->tolerance(); }
  [[nodiscard]] Cost cost(const SumSize& size) const override { return inner_->cost(size); }

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    const std::size_t first = ranks_.share_start(targets.size(), ranks_.rank());
    const std::size_t count = ranks_.share_start(targets.size(), ranks_.rank() + 1) - first;
    const std::span<double> own = result.subspan(first * width(output), count * width(output));
    inner_->evaluate(sources, smoothing, targets.subspan(first, count), output, own);
    ranks_.exchange(
        std::vector<Ranks::Bytes>(ranks_.count(), std::as_bytes(own)), [&](int rank, std::size_t /*bytes*/) {
          return reinterpret_cast<std::byte*>(result.data() + ranks_.share_start(targets.size(), rank) * width(output));
        });
  }

 private:
  std::shared_ptr<FarField> inner_;
  Ranks& ranks_;
};

}  // namespace

std::shared_ptr<FarField> shared_sum(std::shared_ptr<FarField> far_field, Ranks& ranks) {
  return std::make_shared<DistributedSum>(std::move(far_field), ranks);
}

}  // namespace wakeloom
