#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace wakeloom {

namespace detail {
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work);
}

// Calls work(0) ... work(count - 1) on the worker threads. Each call should be worth a tile or so.
template <class Work>
void parallel_for(std::size_t count, const Work& work) {
  detail::parallel_for(count, std::cref(work));
}

// Combines part(0) ... part(count - 1) in that order, so the result does not depend on the number of threads.
template <class T, class Part, class Combine = std::plus<>>
T ordered_reduce(std::size_t count, T total, const Part& part, const Combine& combine = {}) {
  std::vector<T> parts(count);
  parallel_for(count, [&](std::size_t index) { parts[index] = part(index); });
  for (const T& value : parts) total = combine(total, value);
  return total;
}

// The cores that this process may use.
int available_threads();

// Runs `work`, and all the parallel work that it starts, on that many threads.
void with_threads(int threads, const std::function<void()>& work);

}  // namespace wakeloom
