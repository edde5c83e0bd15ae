#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>
#include "framework/core/archive.hpp"

namespace wakeloom {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

// What a run reports about itself: warnings, and the time spent on each kind of work. Any stage may write to it.
class Log {
 public:
  using Timings = std::map<std::string, double, std::less<>>;

  // Only the first warning on each topic is kept.
  void warn(const std::string& topic, const std::string& message);
  void take_warnings(Log& other);
  // For one that a restart has made untrue.
  void withdraw(const std::string& topic);

  template <class Work>
  void timed(std::string_view name, const Work& work) {
    const Stopwatch watch;
    work();
    add_time(name, watch.seconds());
  }

  // In the order of their topics, which does not depend on how stages overlapped.
  [[nodiscard]] std::vector<std::string> warnings() const;

  // Wall seconds. Stages overlap, so the sum may exceed the run's time.
  [[nodiscard]] Timings timings() const;

  void keep(Archive& archive) { archive("warnings", warnings_)("timings", timings_); }

 private:
  void add_time(std::string_view name, double seconds);

  mutable std::mutex mutex_;
  std::map<std::string, std::string> warnings_;
  Timings timings_;
};

}  // namespace wakeloom
