#include "framework/summation/direct.hpp"

#include "framework/backend/opencl/device_pairs.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::far_field {
namespace {

class Direct final : public FarField {
 public:
  [[nodiscard]] double tolerance() const override { return 0; }

  bool use_device(Accelerator& device) override {
    on_device_.emplace(device);
    return true;
  }

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override {
    if (on_device_) return on_device_->direct_sum(sources, smoothing, targets, output, result);
    direct_sum(sources, smoothing, targets, output, result);
  }

 private:
  std::optional<DevicePairs> on_device_;
};

}  // namespace

Module direct() {
  return describe<FarField, Direct>("direct", "Every pair: exact, at a cost of sources times targets.");
}

}  // namespace wakeloom::modules::far_field
