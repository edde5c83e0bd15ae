#include "framework/backend/opencl/opencl_convolution.hpp"

#include <list>

#include "framework/backend/opencl/launch.hpp"
#include "framework/core/errors.hpp"
#include "framework/mesh/green.hpp"

namespace wakeloom {
namespace {

// Few lengths, since each set of them has its own kernels to compile.
constexpr std::array device_odd_factors{1, 3, 5};

// The doubled box is stored, but the transforms skip the lines that are all padding.
class OpenClConvolution final : public PoissonSolver {
 public:
  OpenClConvolution(Accelerator& device, const Kernel& kernel, double cell_size, const Boundaries& boundaries)
      : device_(device), kernel_(kernel), cell_size_(cell_size), boundaries_(boundaries) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    if (result.box().empty()) return;
    const Box box = convolved_box(boundaries_, vorticity.box(), result.box());
    Node lengths{};
    Node filled{};
    for (int axis = 0; axis < 3; ++axis) {
      lengths[axis] = boundaries_.closed(axis) ? box.size(axis) : padded_length(box.size(axis), device_odd_factors);
      filled[axis] = boundaries_.closed(axis) ? lengths[axis] : lengths[axis] / 2;
    }
    if (std::ranges::max(lengths) > longest_device_line)
      throw InputError(
          "device: the wake has grown too long for the device's transforms; use larger cells, or device: cpu");
    const Index waves = Index{lengths[0] / 2 + 1} * lengths[1] * lengths[2];
    check_count(2 * waves);
    for (Buffer<Real>& component : components_) component.reset(static_cast<std::size_t>(2 * waves));
    const Plan& plan = plan_for(lengths);
    std::vector<int> sizes;
    append_box(box, sizes);
    append_box({lengths, filled}, sizes);
    const auto with_arrays = [&](Launch& launch) -> Launch& {
      return launch.table(sizes).writes(components_[0]).writes(components_[1]).writes(components_[2]);
    };

    with_arrays(Launch(device_, program_, "pad").reads(vorticity, boundaries_)).run_items(Box{{}, filled}.count());
    for (const Buffer<Real>& component : components_) plan.transform->forward(component.device_copy());
    with_arrays(Launch(device_, program_, "multiply")
                    .reads(plan.green.values())
                    .table(plan.wavenumbers)
                    .whole(solution == Solution::velocity ? 1 : 0))
        .run_items(waves);
    for (const Buffer<Real>& component : components_) plan.transform->backward(component.device_copy());
    with_arrays(Launch(device_, program_, "unpad").writes(result, {})).run(result.tiles().size());
  }

 private:
  struct Plan {
    Node lengths;
    GreenSpectrum green;
    std::unique_ptr<DeviceTransform> transform;
    std::vector<Real> wavenumbers{};
  };

  // The last two are kept, because a box at the limit of a length goes back and forth across it.
  const Plan& plan_for(const Node& lengths) {
    const auto known = std::ranges::find(plans_, lengths, &Plan::lengths);
    if (known != plans_.end()) {
      plans_.splice(plans_.begin(), plans_, known);
      return plans_.front();
    }
    if (plans_.size() > 1) plans_.pop_back();
    const Periodic closed{boundaries_.closed(0), boundaries_.closed(1), boundaries_.closed(2)};
    plans_.push_front({lengths,
                       {kernel_, cell_size_, {lengths[2], lengths[1], lengths[0]}, {closed[2], closed[1], closed[0]}},
                       device_.plan(lengths, {!closed[0], !closed[1], !closed[2]})});
    for (const int length : lengths) {
      for (int index = 0; index < length; ++index) {
        plans_.front().wavenumbers.push_back(derivative_wavenumber(index, length, cell_size_));
      }
    }
    return plans_.front();
  }

  Accelerator& device_;
  const Kernel& kernel_;
  double cell_size_;
  Boundaries boundaries_;
  DeviceProgram& program_ = field_program(device_, "convolution.cl");
  std::list<Plan> plans_;
  std::array<Buffer<Real>, 3> components_;
};

}  // namespace

std::unique_ptr<PoissonSolver> opencl_convolution(Accelerator& device, const Kernel& kernel, double cell_size,
                                                  const Boundaries& boundaries) {
  if (boundaries.flat(0) || boundaries.flat(1)) return nullptr;
  return std::make_unique<OpenClConvolution>(device, kernel, cell_size, boundaries);
}

}  // namespace wakeloom
