#include "framework/core/parallel.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace wakeloom {

void detail::parallel_for(std::size_t count, const std::function<void(std::size_t)>& work) {
  // Isolated, so that a thread which waits for this loop does not start a whole other stage in the meantime.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, std::cref(work)); });
}

int available_threads() { return tbb::info::default_concurrency(); }

void with_threads(int threads, const std::function<void()>& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(threads));
  tbb::task_arena(threads).execute(work);
}

}  // namespace wakeloom
