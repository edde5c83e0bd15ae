#include <fmt/format.h>

#include "modules/device/opencl/session.hpp"

#define VKFFT_BACKEND 3  // OpenCL
#include <vkFFT.h>

namespace wakeloom::modules::device {
namespace {

class VkTransform final : public DeviceTransform {
 public:
  VkTransform(Session& session, Accelerator::Record& record, const std::array<int, 3>& lengths,
              const std::array<bool, 3>& padded)
      : session_(session), record_(record), bytes_(2 * sizeof(float) * (lengths[0] / 2 + 1) * lengths[1] * lengths[2]) {
    VkFFTConfiguration settings{};
    settings.FFTdim = lengths[2] > 1 ? 3 : 2;
    for (std::size_t axis = 0; axis < settings.FFTdim; ++axis) {
      settings.size[axis] = lengths[axis];
      settings.performZeropadding[axis] = padded[axis] ? 1 : 0;
      settings.fft_zeropad_left[axis] = lengths[axis] / 2;
      settings.fft_zeropad_right[axis] = lengths[axis];
    }
    settings.performR2C = 1;
    settings.useLUT = 1;  // a card's own sines are too rough
    settings.device = &session.device;
    settings.context = &session.context;
    settings.bufferSize = &bytes_;
    // These kernels are left to the driver's own cache: VkFFT 1.2.26 cuts two bytes off each binary that it loads.
    check(initializeVkFFT(application_.get(), settings));
  }
  VkTransform(const VkTransform&) = delete;
  VkTransform& operator=(const VkTransform&) = delete;
  ~VkTransform() override { deleteVkFFT(application_.get()); }

  void forward(const DeviceCopy& values) override { run(values, -1); }
  void backward(const DeviceCopy& values) override { run(values, 1); }

 private:
  static void check(VkFFTResult result) {
    if (result == VKFFT_ERROR_FAILED_TO_ALLOCATE) check_status(CL_MEM_OBJECT_ALLOCATION_FAILURE, "");
    if (result == VKFFT_SUCCESS) return;
    throw std::runtime_error(
        fmt::format("VkFFT failed with error {}; try another driver, or device: cpu", static_cast<int>(result)));
  }

  void run(const DeviceCopy& values, int direction) {
    memory_ = memory_of(values);
    VkFFTLaunchParams launch{};
    launch.commandQueue = &session_.queue;
    launch.buffer = &memory_;
    check(VkFFTAppend(application_.get(), direction, &launch));
    for (std::size_t axis = 0; axis < application_->configuration.FFTdim; ++axis) {
      record_.kernel_launches += static_cast<long>(application_->localFFTPlan->numAxisUploads[axis]);
    }
  }

  Session& session_;
  Accelerator::Record& record_;
  std::uint64_t bytes_;
  std::unique_ptr<VkFFTApplication> application_ = std::make_unique<VkFFTApplication>();
  cl_mem memory_ = nullptr;  // VkFFT keeps its address
};

}  // namespace

std::unique_ptr<DeviceTransform> plan_transform(Session& session, Accelerator::Record& record,
                                                const std::array<int, 3>& lengths, const std::array<bool, 3>& padded) {
  return std::make_unique<VkTransform>(session, record, lengths, padded);
}

}  // namespace wakeloom::modules::device
