#pragma once

#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#include <CL/cl.h>

#include "framework/interfaces/device.hpp"

namespace wakeloom::modules::device {

// An open device's handles, which its Accelerator owns.
struct Session {
  cl_device_id device = nullptr;
  cl_context context = nullptr;
  cl_command_queue queue = nullptr;
};

// Throws InputError if the device is out of memory, and std::runtime_error for any other failure.
void check_status(cl_int status, const char* action);

inline cl_mem memory_of(const DeviceCopy& copy) { return static_cast<cl_mem>(copy.memory.get()); }

// By VkFFT. Its kernels count in the record.
std::unique_ptr<DeviceTransform> plan_transform(Session& session, Accelerator::Record& record,
                                                const std::array<int, 3>& lengths, const std::array<bool, 3>& padded);

}  // namespace wakeloom::modules::device
