#include "framework/core/memory_limit.hpp"

#include <utility>

#include "framework/core/buffer.hpp"

namespace wakeloom {
namespace {

thread_local double limit_in_force = 0;

}  // namespace

MemoryLimit::MemoryLimit(double bytes) : outer_(std::exchange(limit_in_force, bytes)) {}
MemoryLimit::~MemoryLimit() { limit_in_force = outer_; }

double MemoryLimit::bytes() { return limit_in_force > 0 ? limit_in_force : installed_memory(); }

}  // namespace wakeloom
