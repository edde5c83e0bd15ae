#define CL_HPP_MINIMUM_OPENCL_VERSION 120
#define CL_HPP_TARGET_OPENCL_VERSION 120
#include <fmt/format.h>

#include <CL/opencl.hpp>
#include <bit>
#include <list>
#include <map>

#include "framework/core/text.hpp"
#include "modules/device/opencl/program_cache.hpp"
#include "modules/device/opencl/session.hpp"
#include "modules/device/opencl_devices.hpp"

class wakeloom::DeviceProgram {
 public:
  struct Kernel {
    cl::Kernel handle;
    std::size_t largest_group = 0;
  };

  std::string source;
  cl::Program compiled;  // null until the first launch
  std::map<std::string, Kernel, std::less<>> kernels;
};

namespace wakeloom::modules::device {
namespace {

std::vector<cl::Device> all_devices() {
  std::vector<cl::Platform> platforms;
  cl::Platform::get(&platforms);
  std::vector<cl::Device> devices;
  for (const cl::Platform& platform : platforms) {
    std::vector<cl::Device> own;
    platform.getDevices(CL_DEVICE_TYPE_ALL, &own);
    devices.insert(devices.end(), own.begin(), own.end());
  }
  return devices;
}

class OpenClAccelerator final : public Accelerator {
 public:
  OpenClAccelerator(cl::Device device, Traits traits) : traits_(std::move(traits)), device_(std::move(device)) {
    cl_int status = CL_SUCCESS;
    context_ = cl::Context(device_, nullptr, nullptr, nullptr, &status);
    check_status(status, "opening the device");
    queue_ = cl::CommandQueue(context_, device_, 0, &status);
    check_status(status, "opening the device");
    session_ = {device_(), context_(), queue_()};
    identity_ = traits_.name + device_.getInfo<CL_DEVICE_VERSION>() + device_.getInfo<CL_DRIVER_VERSION>();
    // PoCL has a cache of its own, and compiles each kernel a second time when it is asked for a binary.
    const char* own_cache = std::getenv("POCL_KERNEL_CACHE");
    caches_ = lower_case(identity_).find("pocl") == std::string::npos || (own_cache != nullptr && *own_cache == '0');
  }
  OpenClAccelerator(const OpenClAccelerator&) = delete;
  OpenClAccelerator& operator=(const OpenClAccelerator&) = delete;
  ~OpenClAccelerator() override { queue_.finish(); }

  [[nodiscard]] const Traits& traits() const override { return traits_; }

  void reserve(DeviceCopy& copy, std::size_t bytes) override {
    if (copy.memory && bytes <= copy.bytes) return;
    copy = {};
    // A little more than is asked, since a wake grows a little at a time.
    const double room = std::min(traits_.bytes - *taken_, traits_.largest_buffer);
    if (static_cast<double>(bytes) > room) check_status(CL_MEM_OBJECT_ALLOCATION_FAILURE, "");
    bytes = std::max<std::size_t>(std::min(bytes + bytes / 8, static_cast<std::size_t>(room)), 1);
    const cl::Buffer memory = allocate(CL_MEM_READ_WRITE, bytes);
    *taken_ += static_cast<double>(bytes);
    // The deleter holds the buffer, and releases it with itself.
    copy.memory = {memory(),
                   [memory, taken = taken_, bytes](void* /*handle*/) { *taken -= static_cast<double>(bytes); }};
    copy.bytes = bytes;
    // One fill of over 2 GiB has been known to hang NVIDIA's driver.
    constexpr std::size_t piece = 1U << 30U;
    for (std::size_t first = 0; first < bytes; first += piece)
      check_status(queue_.enqueueFillBuffer(memory, cl_uchar{0}, first, std::min(piece, bytes - first)), "allocating");
  }

  void upload(std::span<const std::byte> values, const DeviceCopy& copy) override { write(values, buffer_of(copy)); }

  void download(const DeviceCopy& copy, std::span<std::byte> values) override {
    check_status(queue_.enqueueReadBuffer(buffer_of(copy), CL_TRUE, 0, values.size(), values.data()),
                 "a copy to the host");
    ++record().waits;
    staged_.clear();
    staged_bytes_ = 0;
  }

  [[nodiscard]] DeviceProgram& program(const std::string& source) override {
    DeviceProgram& program = programs_[source];
    program.source = source;
    return program;
  }

  void launch(DeviceProgram& program, const char* name, std::span<const Argument> arguments, std::size_t groups,
              std::size_t group_size) override {
    auto& [kernel, largest_group] = kernel_of(program, name);
    cl_uint index = 0;
    for (const Argument& argument : arguments) {
      if (argument.table || argument.buffer != nullptr) {
        check_status(kernel.setArg(index++, argument.table ? table_of(argument.bytes) : buffer_of(*argument.buffer)),
                     name);
      } else {
        check_status(kernel.setArg(index++, argument.bytes.size(), argument.bytes.data()), name);
      }
    }
    if (group_size > largest_group) {
      throw std::runtime_error(
          fmt::format("the device runs {} in groups of at most {}; lower device.group_size", name, largest_group));
    }
    check_status(queue_.enqueueNDRangeKernel(kernel, cl::NullRange, groups * group_size, group_size), name);
    queue_.flush();
  }

  [[nodiscard]] std::unique_ptr<DeviceTransform> plan(const std::array<int, 3>& lengths,
                                                      const std::array<bool, 3>& padded) override {
    return plan_transform(session_, record(), lengths, padded);
  }

 private:
  static cl::Buffer buffer_of(const DeviceCopy& copy) { return cl::Buffer(memory_of(copy), true); }

  struct Table {
    cl::Buffer memory;
    std::vector<std::byte> values{};
  };

  cl::Buffer allocate(cl_mem_flags access, std::size_t bytes) {
    cl_int status = CL_SUCCESS;
    cl::Buffer memory(context_, access, bytes, nullptr, &status);
    check_status(status, "allocating");
    ++record().buffers_made;
    return memory;
  }

  // From a copy that lives until the next wait, so that the host need not wait now.
  void write(std::span<const std::byte> values, const cl::Buffer& memory) {
    constexpr std::size_t most_staged = 1U << 28U;
    if (staged_bytes_ > most_staged) {
      check_status(queue_.finish(), "a copy to the device");
      ++record().waits;
      staged_.clear();
      staged_bytes_ = 0;
    }
    staged_bytes_ += values.size();
    const std::byte* copy = staged_.emplace_back(values.begin(), values.end()).data();
    check_status(queue_.enqueueWriteBuffer(memory, CL_FALSE, 0, values.size(), copy), "a copy to the device");
  }

  // Most tables describe fields, and return in launch after launch. The one that has not been used for longest is
  // overwritten, which the queue's order makes safe.
  cl::Buffer table_of(const std::vector<std::byte>& values) {
    constexpr std::size_t least_bytes = 4096;
    constexpr std::size_t of_each_size = 16;  // more than any launch has
    const std::size_t bytes = std::bit_ceil(std::max(values.size(), least_bytes));
    std::list<Table>& tables = tables_[bytes];
    while (tables.size() < of_each_size) tables.push_back({allocate(CL_MEM_READ_ONLY, bytes)});
    const auto known = std::ranges::find(tables, values, &Table::values);
    const bool found = known != tables.end();
    tables.splice(tables.begin(), tables, found ? known : std::prev(tables.end()));
    if (!found) tables.front().values = values;
    if (!found && !values.empty()) write(values, tables.front().memory);
    return tables.front().memory;
  }

  DeviceProgram::Kernel& kernel_of(DeviceProgram& program, const char* name) {
    if (program.compiled() == nullptr && caches_) program.compiled = load(program.source);
    if (program.compiled() == nullptr) program.compiled = compile(program.source);
    DeviceProgram::Kernel& kernel = program.kernels[name];
    if (kernel.handle() != nullptr) return kernel;
    cl_int status = CL_SUCCESS;
    kernel.handle = cl::Kernel(program.compiled, name, &status);
    check_status(status, name);
    kernel.largest_group = kernel.handle.getWorkGroupInfo<CL_KERNEL_WORK_GROUP_SIZE>(device_);
    return kernel;
  }

  static bool build(const cl::Program& program) { return program.build("-cl-std=CL1.2 -w") == CL_SUCCESS; }

  // Null if the cache has nothing that the driver takes.
  cl::Program load(const std::string& source) {
    const cl::Program::Binaries binaries{cached_program(identity_ + source)};
    if (binaries[0].empty()) return {};
    const cl::Program program(context_, {device_}, binaries);
    return program() != nullptr && build(program) ? program : cl::Program();
  }

  cl::Program compile(const std::string& source) {
    cl_int status = CL_SUCCESS;
    cl::Program program(context_, source, false, &status);
    check_status(status, "compiling");
    if (!build(program))
      throw std::runtime_error("the device's compiler refused a kernel:\n" +
                               program.getBuildInfo<CL_PROGRAM_BUILD_LOG>(device_));
    if (!caches_) return program;
    const cl::Program::Binaries binaries = program.getInfo<CL_PROGRAM_BINARIES>();
    if (!binaries.empty() && !binaries[0].empty()) cache_program(identity_ + source, binaries[0]);
    return program;
  }

  Traits traits_;
  cl::Device device_;
  cl::Context context_;
  cl::CommandQueue queue_;
  Session session_;
  std::string identity_;
  bool caches_ = true;
  std::map<std::string, DeviceProgram> programs_;   // by source
  std::map<std::size_t, std::list<Table>> tables_;  // by size, the latest first
  std::list<std::vector<std::byte>> staged_;
  std::size_t staged_bytes_ = 0;
  std::shared_ptr<double> taken_ = std::make_shared<double>();  // bytes
};

}  // namespace

std::vector<Listing> list_devices() {
  std::vector<Listing> listings;
  for (const cl::Device& device : all_devices()) {
    Listing& listing = listings.emplace_back();
    listing.processor = (device.getInfo<CL_DEVICE_TYPE>() & CL_DEVICE_TYPE_CPU) != 0;
    listing.platform = cl::Platform(device.getInfo<CL_DEVICE_PLATFORM>()).getInfo<CL_PLATFORM_NAME>();
    const auto largest_group =
        std::min<std::size_t>(256, std::bit_floor(device.getInfo<CL_DEVICE_MAX_WORK_GROUP_SIZE>()));
    // A processor runs a group's items one after the other, and is fastest with one that walks through memory.
    listing.traits = {
        device.getInfo<CL_DEVICE_NAME>(), static_cast<double>(device.getInfo<CL_DEVICE_GLOBAL_MEM_SIZE>()),
        static_cast<double>(device.getInfo<CL_DEVICE_MAX_MEM_ALLOC_SIZE>()), listing.processor ? 1 : largest_group,
        std::max<std::size_t>(64, std::size_t{4} * device.getInfo<CL_DEVICE_MAX_COMPUTE_UNITS>())};
  }
  return listings;
}

std::string why_none() {
  return "no OpenCL device was found: install your card's driver, or pocl-opencl-icd to try it on the processor";
}

std::unique_ptr<Accelerator> open_device(std::size_t index, const Accelerator::Traits& traits) {
  return std::make_unique<OpenClAccelerator>(all_devices().at(index), traits);
}

}  // namespace wakeloom::modules::device
