#pragma once

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <optional>
#include <thread>

#include "framework/core/errors.hpp"
#include "framework/core/parallel.hpp"
#include "framework/core/ranks.hpp"

namespace wakeloom {

inline int checked_threads(int threads) {
  if (threads < 0 || threads > 4096) throw InputError("threads must be from 1 to 4096, or 0 for all cores");
  return threads;
}

// Those that were asked for, or for 0 this process's share of the cores. A rank that is not bound to cores of its own
// sees all those of its machine.
inline int threads_for(int wanted, const Ranks& ranks) {
  if (wanted > 0 || !ranks.several()) return wanted > 0 ? wanted : available_threads();
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / ranks.on_this_machine(), 1,
                    available_threads());
}

// One run's threads. Unlike `with_threads`, it puts no limit on the rest of the process.
class RunThreads {
 public:
  explicit RunThreads(int count) : count_(count), arena_(count) {
    if (count > available_threads())
      more_than_cores_.emplace(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(count));
  }

  [[nodiscard]] int count() const { return count_; }
  void execute(const std::function<void()>& work) { arena_.execute(work); }

 private:
  int count_;
  std::optional<tbb::global_control> more_than_cores_;
  tbb::task_arena arena_;
};

}  // namespace wakeloom
