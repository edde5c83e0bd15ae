#include "modules/poisson/device_convolution.hpp"

#include <list>

#include "framework/backend/opencl/launch.hpp"
#include "modules/poisson/green.hpp"

namespace wakeloom::modules::poisson {
namespace {

// Few lengths, since each set of them has its own kernels to compile.
constexpr std::array device_odd_factors{1, 3, 5};

// `sizes` holds the box, then the lengths, and then how far each axis has values. A row has room for its spectrum.
constexpr const char* convolution_kernels = R"(
FORMULA size_t place_in(__global const int* sizes, int3 at) {
  return ((size_t)at.z * sizes[7] + at.y) * (sizes[6] / 2 + 1) * 2 + at.x;
}

__kernel void pad(FIELD(vorticity), __global const int* sizes, __global Real* x, __global Real* y, __global Real* z) {
  OPEN(vorticity);
  const Box filled = {(int3)0, vload3(3, sizes)};
  if (get_global_id(0) >= count_of(filled)) return;
  const int3 at = node_at(filled, get_global_id(0));
  const Box box = box_at(sizes);
  const float3 value = contains(box, box.low + at) ? read_node(vorticity, VORTICITY, box.low + at) : 0;
  x[place_in(sizes, at)] = value.x;
  y[place_in(sizes, at)] = value.y;
  z[place_in(sizes, at)] = value.z;
}

// The Green's function is [z][y][x] over one octant, and the wavenumbers of the three axes follow each other.
__kernel void multiply(__global const Real* green, __global const Real* wavenumbers, int curl, __global const int* sizes,
                       __global float2* x, __global float2* y, __global float2* z) {
  const int3 lengths = vload3(2, sizes);
  const Box spectrum = {(int3)0, (int3)(lengths.x / 2 + 1, lengths.yz)};
  const size_t index = get_global_id(0);
  if (index >= count_of(spectrum)) return;
  const int3 at = node_at(spectrum, index);
  const Real factor = green[offset_of((Box){(int3)0, lengths / 2 + 1}, min(at, lengths - at))];
  float3 re = factor * (float3)(x[index].x, y[index].x, z[index].x);
  float3 im = factor * (float3)(x[index].y, y[index].y, z[index].y);
  if (curl) {
    const float3 k = (float3)(wavenumbers[at.x], wavenumbers[lengths.x + at.y], wavenumbers[lengths.x + lengths.y + at.z]);
    const float3 turned = cross(k, re);
    re = cross(im, k);
    im = turned;
  }
  x[index] = (float2)(re.x, im.x);
  y[index] = (float2)(re.y, im.y);
  z[index] = (float2)(re.z, im.z);
}

__kernel void unpad(FIELD(result), __global const int* sizes, __global Real* x, __global Real* y, __global Real* z) {
  OPEN(result);
  const Box whole = whole_tile(result, GROUP);
  SHARE_OUT(index, 4096) {
    const int3 node = whole.low + (int3)(index & 15, (index >> 4) & 15, index >> 8);
    const size_t at = place_in(sizes, node - box_at(sizes).low);
    set_node(result, GROUP, node, contains(box_at(result.table), node) ? (float3)(x[at], y[at], z[at]) : 0);
  }
})";

// The doubled box is stored, but the transforms skip the lines that are all padding.
class DeviceConvolution final : public PoissonSolver {
 public:
  DeviceConvolution(Accelerator& device, const Kernel& kernel, double cell_size, const Boundaries& boundaries)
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

    with_arrays(Launch(device_, source_, "pad").reads(vorticity, boundaries_)).run_items(Box{{}, filled}.count());
    for (const Buffer<Real>& component : components_) plan.transform->forward(component.twin());
    with_arrays(Launch(device_, source_, "multiply")
                    .reads(plan.green.values())
                    .table(plan.wavenumbers)
                    .whole(solution == Solution::velocity ? 1 : 0))
        .run_items(waves);
    for (const Buffer<Real>& component : components_) plan.transform->backward(component.twin());
    with_arrays(Launch(device_, source_, "unpad").writes(result, {})).run(result.tiles().size());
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
  std::string source_ = tile_prelude() + convolution_kernels;
  std::list<Plan> plans_;
  std::array<Buffer<Real>, 3> components_;
};

}  // namespace

std::unique_ptr<PoissonSolver> device_convolution(Accelerator& device, const Kernel& kernel, double cell_size,
                                                  const Boundaries& boundaries) {
  if (boundaries.flat(0) || boundaries.flat(1)) return nullptr;
  return std::make_unique<DeviceConvolution>(device, kernel, cell_size, boundaries);
}

}  // namespace wakeloom::modules::poisson
