#pragma once

#include <array>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "framework/core/buffer.hpp"

namespace wakeloom {

// A real transform in three dimensions, in place. Each row along x has room for length / 2 + 1 complex values.
class DeviceTransform {
 public:
  virtual ~DeviceTransform() = default;

  // Neither is normalised. Along a padded axis the upper half of the real values is neither read nor written.
  virtual void forward(const DeviceCopy& values) = 0;
  virtual void backward(const DeviceCopy& values) = 0;
};

// Kernels in OpenCL C 1.2 on one device. They are compiled once, when the first of them is launched.
class DeviceProgram;

// An open device with memory of its own. Its work runs in the order of the calls,
// and only `copy_to_host` waits for it. It serves one caller at a time. Only the OpenCL back end uses it.
class Accelerator {
 public:
  struct Traits {
    std::string name;
    double bytes = 0;
    double largest_buffer = 0;    // bytes
    std::size_t group_size = 1;   // work-items that share a tile; a power of two up to 256
    std::size_t busy_groups = 1;  // so many groups keep it busy
  };

  struct Argument {
    std::vector<std::byte> bytes;  // a value, or a small table that the kernel sees as a pointer
    bool table = false;
    const DeviceCopy* buffer = nullptr;
  };

  // For the summary.
  struct Record {
    long kernel_launches = 0;
    long buffers_made = 0;
    long waits = 0;         // of the host, for the device to finish
    long field_copies = 0;  // of whole fields or all particles, to the host
    double bytes_to_host = 0;
    std::set<std::string> host_keys;  // of the modules that have no version for it
  };

  virtual ~Accelerator() = default;

  [[nodiscard]] virtual const Traits& traits() const = 0;
  [[nodiscard]] Record& record() { return record_; }

  // Leaves the contents unspecified if it has to grow. Throws InputError if the device is full.
  virtual void reserve(DeviceCopy& copy, std::size_t bytes) = 0;
  virtual void upload(std::span<const std::byte> values, const DeviceCopy& copy) = 0;
  virtual void download(const DeviceCopy& copy, std::span<std::byte> values) = 0;

  // The same source gives the same program, which lives as long as this object.
  [[nodiscard]] virtual DeviceProgram& program(const std::string& source) = 0;
  virtual void launch(DeviceProgram& program, const char* kernel, std::span<const Argument> arguments,
                      std::size_t groups, std::size_t group_size) = 0;

  // Lengths along x and y are at least 2.
  [[nodiscard]] virtual std::unique_ptr<DeviceTransform> plan(const std::array<int, 3>& lengths,
                                                              const std::array<bool, 3>& padded) = 0;

  // Makes a buffer's values valid on the host. Returns whether that took a copy.
  template <class T>
  bool copy_to_host(const Buffer<T>& buffer) {
    if (buffer.device_copy().valid != DeviceCopy::Valid::device) return false;
    buffer.device_copy().valid = DeviceCopy::Valid::both;
    if (buffer.size() == 0) return false;
    download(buffer.device_copy(), buffer.bytes());
    record_.bytes_to_host += static_cast<double>(buffer.bytes().size());
    return true;
  }

 private:
  Record record_;
};

// Where the wake's heavy work runs.
class Device {
 public:
  static constexpr const char* kind = "device";
  virtual ~Device() = default;

  // Null for the processor itself. Of several devices that fit, a process takes the one that its number on its machine
  // selects. Throws KeyError.
  [[nodiscard]] virtual std::unique_ptr<Accelerator> open(int process) const = 0;
};

}  // namespace wakeloom
